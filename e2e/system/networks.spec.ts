import { statSync } from 'node:fs';
import path from 'node:path';
import { MiB, sha256, writeRandomFile } from '../support/files';
import { expect } from '../support/fixtures';
import { REDIS_URL, SERVER_PORT, test } from '../support/internet-fixtures';
import { meet, type Person } from '../support/person';

const SIZE = 6 * MiB;

/** The limit keeps the transfer on the screen for long enough to look at, or to interfere with. */
async function startTransfer(from: Person, to: Person, file: string, uploadLimit: number): Promise<string> {
  const name = path.basename(file);
  await from.changeSettings({ uploadLimit });
  await from.send(file);
  await to.press('Download', name);
  await to.waitForBytes(name, 1);
  return name;
}

async function expectArrival(at: Person, file: string): Promise<void> {
  await at.expectStatus(path.basename(file), 'complete');
  expect(await Promise.all(at.storedFiles().map(sha256))).toEqual([await sha256(file)]);
}

async function expectTransferBy(route: string, from: Person, to: Person, file: string): Promise<void> {
  await expect(to.card(await startTransfer(from, to, file, 0.25))).toContainText(route);
  await from.changeSettings({ uploadLimit: 0 });
  await expectArrival(to, file);
}

async function expectReport(
  person: Person,
  lines: [server: RegExp, stun: RegExp, turn: RegExp, udp: RegExp],
): Promise<void> {
  await person.button('Settings').click();
  await person.button('Test connection').click();
  const report = person.page.getByRole('status', { name: 'Connection report' });
  await expect(report.getByRole('listitem')).toHaveText(lines, { timeout: 30_000 });
  await person.button('Close').click();
  await expect(person.page.getByRole('dialog')).toBeHidden();
}

test('two apps behind separate NATs connect through STUN, and move a file on the UDP lane', async ({
  internet,
  startCoturn,
  startPublicServer,
  personAt,
  scratch,
}) => {
  const [anasHome, bensHome] = [internet.addHome(), internet.addHome()];
  const coturn = await startCoturn();
  await startPublicServer(coturn.stun);
  const [ana, ben] = await Promise.all([personAt(anasHome, 'Ana'), personAt(bensHome, 'Ben')]);
  await meet(ana, ben);

  const file = await writeRandomFile(scratch.path('survey.bin'), SIZE);
  await expectTransferBy('Direct', ana, ben, file);
  expect(bensHome.received().byUdpLane).toBeGreaterThan(SIZE / 2);
  expect(bensHome.received().fromHomes).toBeGreaterThan(SIZE);
  expect(bensHome.received().fromServices).toBeLessThan(MiB / 4);
  await expectReport(ben, [
    /Server: working/,
    /STUN: working/,
    /TURN: not available.*operator can add it/,
    /UDP: working/,
  ]);
});

test('with traffic between them blocked, the apps say so, and use TURN once it is there', async ({
  internet,
  startCoturn,
  startPublicServer,
  personAt,
  scratch,
}) => {
  const [anasHome, bensHome] = [internet.addHome(), internet.addHome()];
  anasHome.blockOtherHomes();
  bensHome.blockOtherHomes();
  const coturn = await startCoturn();
  const server = await startPublicServer(coturn.stun);
  const [ana, ben] = await Promise.all([personAt(anasHome, 'Ana'), personAt(bensHome, 'Ben')]);
  const advice = /can’t be reached.*no TURN relay.*Ask whoever runs the server/;

  await test.step('with no TURN, both are told what is wrong and what to do', async () => {
    await ben.join(await ana.createRoom());
    await ana.say('Are you there?');
    for (const { page } of [ana, ben]) await expect(page.getByText(advice)).toBeVisible({ timeout: 40_000 });
  });

  await test.step('the operator adds TURN, and they connect by themselves', async () => {
    await server.stop();
    await startPublicServer({ ...coturn.stun, ...coturn.turn });
    await ben.seesOnline(1, 40_000);
    await expect(ben.message('Are you there?')).toBeVisible();
    for (const { page } of [ana, ben]) await expect(page.getByText(/can’t be reached/)).toBeHidden();
  });

  await test.step('a file goes through the relay, and its card says so', async () => {
    const file = await writeRandomFile(scratch.path('survey.bin'), SIZE);
    await expectTransferBy('TURN', ana, ben, file);
    expect(bensHome.received().fromHomes).toBe(0);
    expect(bensHome.received().fromServices).toBeGreaterThan(SIZE);
  });
});

test('a private server reaches a network with no UDP, and the connection test names each fault', async ({
  internet,
  startCoturn,
  startPublicServer,
  personAt,
  scratch,
}) => {
  const [home, office] = [internet.addHome(), internet.addHome()];
  office.blockUdp();
  const coturn = await startCoturn();
  const env = { ...coturn.stun, ...coturn.turn, ACCESS_TOKEN: 'open-sesame' };
  const server = await startPublicServer(env);
  const [ana, ben] = await Promise.all([personAt(home, 'Ana'), personAt(office, 'Ben')]);

  await test.step('the token is asked for, and then all the checks pass', async () => {
    await expectReport(ana, [/Server: not working.*access token/, /Not tested/, /Not tested/, /Not tested/]);
    await ana.changeSettings({ serverToken: env.ACCESS_TOKEN });
    await expectReport(ana, [/Server: working/, /STUN: working/, /TURN: working/, /UDP: working/]);
  });

  await test.step('a guest needs only the invite, and receives through TURN over TCP', async () => {
    await meet(ana, ben);
    const file = await writeRandomFile(scratch.path('survey.bin'), SIZE);
    await expectTransferBy('TURN', ana, ben, file);
  });

  await test.step('blocked UDP, a wrong TURN secret and a stopped server are told apart', async () => {
    await ben.changeSettings({ serverToken: env.ACCESS_TOKEN });
    await expectReport(ben, [
      /Server: working/,
      /STUN: not working.*blocking UDP/,
      /TURN: working/,
      /UDP: not working.*firewall/,
    ]);
    await server.stop();
    await expectReport(ana, [/Server: not working.*reach/, /Not tested/, /Not tested/, /Not tested/]);
    await startPublicServer({ ...env, TURN_SECRET: 'mistyped' });
    await expectReport(ana, [/Server: working/, /STUN: working/, /TURN: not working.*secret/, /UDP: working/]);
  });
});

test('peers on different instances meet, and lose nothing when Redis and an instance are killed', async ({
  internet,
  startCoturn,
  startRedis,
  startPublicServer,
  personAt,
  scratch,
}) => {
  const secondPort = SERVER_PORT + 1;
  const [anasHome, bensHome, cleosHome] = [internet.addHome(), internet.addHome(), internet.addHome()];
  bensHome.steer(SERVER_PORT, secondPort);
  const [coturn, redis] = await Promise.all([startCoturn(), startRedis()]);
  const env = { ...coturn.stun, REDIS_URL };
  const [, second] = await Promise.all([startPublicServer(env), startPublicServer(env, secondPort)]);
  const [ana, ben] = await Promise.all([personAt(anasHome, 'Ana'), personAt(bensHome, 'Ben')]);
  const invite = await meet(ana, ben);
  const serverIsAway = /Can’t reach this room’s server/;

  await test.step('the transfer and the chat go on', async () => {
    const file = await writeRandomFile(scratch.path('survey.bin'), 20 * MiB);
    const name = await startTransfer(ana, ben, file, 2);
    await redis.kill();
    await ben.waitForBytes(name, (await ben.received(name)) + 2 * MiB);
    await second.kill();
    expect(await ben.received(name)).toBeLessThan(statSync(file).size);
    await expect(ben.page.getByText(serverIsAway)).toBeVisible();
    await expect(ana.page.getByText(serverIsAway)).toBeHidden();
    await ben.say('Still here');
    await expect(ana.message('Still here')).toBeVisible();
    await expectArrival(ben, file);
  });

  await test.step('without Redis, a newcomer meets those on her own instance', async () => {
    await startPublicServer(env, secondPort);
    const cleo = await personAt(cleosHome, 'Cleo');
    await cleo.join(invite);
    await expect(ben.page.getByText(serverIsAway)).toBeHidden({ timeout: 30_000 });
    await cleo.seesOnline(1);
    await ana.seesOnline(2);

    await test.step('and everyone, once Redis is back', async () => {
      await startRedis();
      await Promise.all([cleo.seesOnline(2), ben.seesOnline(2)]);
    });
  });
});
