import path from 'node:path';
import type { Cable } from './support/cable';
import { test } from './support/cable-fixtures';
import { MiB } from './support/files';
import { expect, expectSameBytes } from './support/people';
import { meet, type Person } from './support/person';

/** Large enough that the rest takes many seconds at the limit, and so is still on its way when it is interrupted. */
const SIZE = { Direct: 96 * MiB, WebRTC: 64 * MiB };
/** More than may be fetched again, so that starting over would show. */
const INTERRUPT_AT = 20 * MiB;
const MAY_REPEAT = 16 * MiB;
const HEADERS = { Direct: 1.01, WebRTC: 1.1 };

/** Starts a download, interrupts it, and checks on the wire how much was fetched twice. */
async function interrupt(
  cable: Cable,
  [sender, receiver]: Person[],
  file: string,
  route: keyof typeof HEADERS,
  how: () => Promise<Person[] | void>,
): Promise<void> {
  const name = path.basename(file);
  await sender.changeSettings({ uploadLimit: 10 });
  await sender.send(file);
  const before = cable.receivedFar();
  await receiver.press('Download', name);
  await receiver.waitForBytes(name, INTERRUPT_AT);
  await expect(receiver.card(name)).toContainText(route);
  [sender, receiver] = (await how()) ?? [sender, receiver];
  await sender.changeSettings({ uploadLimit: 0 });
  await expectSameBytes(receiver, file);
  expect(cable.receivedFar() - before).toBeLessThan(SIZE[route] * HEADERS[route] + MAY_REPEAT);
}

test('a download resumes after a pause, a reload, and kill -9 of the file engine', async ({
  cable,
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all([desktop('Ana', { netns: cable.near }), desktop('Ben', { netns: cable.far })]);
  await meet(ana, ben);
  const resumesAfter = (name: string, how: () => Promise<void>) =>
    test.step(name, async () => interrupt(cable, [ana, ben], await randomFile(name, SIZE.Direct), 'Direct', how));

  await resumesAfter('pause', async () => {
    await ben.press('Pause', 'pause');
    await ben.expectStatus('pause', 'paused');
    await expect(ana.card('pause')).not.toContainText('is downloading');
    await ben.page.reload();
    await ben.expectStatus('pause', 'paused');
    expect(await ben.received('pause')).toBeGreaterThanOrEqual(INTERRUPT_AT);
    await ben.press('Resume', 'pause');
  });
  await resumesAfter('reload', async () => void (await ben.page.reload()));
  await resumesAfter('engine-killed', async () => {
    const engine = await ben.client.app.evaluate(
      ({ app }) => app.getAppMetrics().find(({ name }) => name === 'Ferry file engine')?.pid,
    );
    const reloaded = ben.page.waitForEvent('load');
    process.kill(engine, 'SIGKILL');
    await reloaded;
  });
});

test('a download resumes after kill -9 of either side', async ({ cable, desktop, reopen, randomFile }) => {
  let [ana, ben] = await Promise.all([desktop('Ana', { netns: cable.near }), desktop('Ben', { netns: cable.far })]);
  await meet(ana, ben);
  const resumesAfter = (name: string, how: () => Promise<Person[]>, route: keyof typeof HEADERS = 'Direct') =>
    test.step(name, async () => interrupt(cable, [ana, ben], await randomFile(name, SIZE[route]), route, how));

  await resumesAfter('sender-killed', async () => {
    await ana.client.kill();
    return [(ana = await reopen(ana, { netns: cable.near })), ben];
  });
  const killReceiver = async () => {
    await ben.client.kill();
    return [ana, (ben = await reopen(ben, { netns: cable.far }))];
  };
  await resumesAfter('receiver-killed', killReceiver);
  await ben.changeSettings({ directLane: false });
  await resumesAfter('receiver-killed-on-webrtc', killReceiver, 'WebRTC');
});

test('a download resumes by itself after a sleep that outlasts the link and ends at another address', async ({
  cable,
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all([desktop('Ana', { netns: cable.near }), desktop('Ben', { netns: cable.far })]);
  await meet(ana, ben);
  await interrupt(cable, [ana, ben], await randomFile('asleep', SIZE.Direct), 'Direct', async () => {
    const pids = ben.client.pids();
    for (const pid of pids) process.kill(pid, 'SIGSTOP');
    await ana.say('Said while you slept');
    await ana.seesOnline(0, 40_000);
    cable.moveFarEnd();
    for (const pid of pids) process.kill(pid, 'SIGCONT');
  });
  await expect(ben.message('Said while you slept')).toHaveCount(1);
});

test('a download resumes by itself after the link is lost', async ({ cable, desktop, randomFile }) => {
  const [ana, ben] = await Promise.all([desktop('Ana', { netns: cable.near }), desktop('Ben', { netns: cable.far })]);
  await meet(ana, ben);
  await interrupt(cable, [ana, ben], await randomFile('cut', SIZE.Direct), 'Direct', async () => {
    cable.unplug();
    await ana.say('Sent into the void');
    await ben.expectStatus('cut', 'not-found', 40_000);
    cable.plugIn();
  });
  await expect(ben.message('Sent into the void')).toHaveCount(1);
});

test('the direct lane is opened from either side, and WebRTC takes over when it breaks', async ({
  cable,
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all([desktop('Ana', { netns: cable.near }), desktop('Ben', { netns: cable.far })]);
  await meet(ana, ben);
  await ana.changeSettings({ uploadLimit: 2 });
  const [first, second] = await Promise.all([randomFile('first', 48 * MiB), randomFile('second', 12 * MiB)]);
  await ana.send(first, second);

  await test.step('the sender accepts no connections, so the receiver listens', async () => {
    cable.blockTcp('near', 'incoming');
    await ben.press('Download', 'first');
    await expect(ben.card('first')).toContainText('Direct');
    expect([...cable.tcpSockets('near'), ...cable.tcpSockets('far')].map((line) => line.split(' ')[0])).toEqual([
      'ESTAB',
      'ESTAB',
    ]);
  });

  await test.step('the lane is cut in the middle', async () => {
    const statuses = await ben.card('first').evaluateHandle((card) => {
      const seen = new Set([card.dataset.status]);
      new MutationObserver(() => seen.add(card.dataset.status)).observe(card, { attributes: true });
      return seen;
    });
    for (const end of ['near', 'far'] as const) cable.blockTcp(end, 'all');
    await expect(ben.card('first')).not.toContainText('Direct');
    await expect(ben.card('first')).toContainText('WebRTC');
    await ana.changeSettings({ uploadLimit: 0 });
    await expectSameBytes(ben, first);
    expect(await statuses.evaluate((seen) => [...seen])).toEqual(['receiving', 'complete']);
  });

  await test.step('it is blocked from the start, and nothing is left listening', async () => {
    await ben.page.reload();
    await ben.download('second');
    await expectSameBytes(ben, second);
    await expect.poll(() => [...cable.tcpSockets('near'), ...cable.tcpSockets('far')], { timeout: 20_000 }).toEqual([]);
  });
});
