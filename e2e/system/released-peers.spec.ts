import { truncateSync } from 'node:fs';
import { expectChat, expectFileBy, expectFileByCode } from '../support/exchanges';
import { GiB, MiB, writeRandomFile } from '../support/files';
import { expect } from '../support/fixtures';
import { SERVER_URL } from '../support/internet-fixtures';
import { meet } from '../support/person';
import { BOTH_WAYS, test } from '../support/versions';

const SIZE = 6 * MiB + 1;

for (const [hosting, joining] of BOTH_WAYS) {
  test(`the ${joining} app joins a room that the ${hosting} app hosts`, async ({ versions, scratch }) => {
    const [ana, firstBen] = await Promise.all([versions[hosting].desktop('Ana'), versions[joining].desktop('Ben')]);
    let ben = firstBen;
    const file = (name: string) => writeRandomFile(scratch.path(name), SIZE);

    await test.step('he gets what she wrote before he came', async () => {
      const invite = await ana.createRoom();
      await ana.say('Before you came');
      await ben.join(invite);
      await expect(ben.message('Before you came')).toHaveAccessibleName(/^Ana,/);
    });

    await test.step('each writes, edits, reacts and deletes', async () => {
      await expectChat(ana, ben, 'Lunch');
      await expectChat(ben, ana, 'Tea');
    });

    // The other test of this pair has the versions swapped, which makes the other direction.
    await test.step('she sends by the direct lane, and by code', async () => {
      await expectFileBy('Direct', ana, ben, await file('direct.bin'));
      await expectFileByCode(ana, ben, await file('code.bin'));
    });

    await test.step('a file that takes a while to hash is an ordinary message in the end', async () => {
      const slow = await file('slow.bin');
      truncateSync(slow, GiB);
      await ana.send(slow);
      await ben.expectStatus('slow.bin', 'offered');
      await expect(ben.card('slow.bin')).toHaveCount(1);
    });

    await test.step('he comes back with the direct lane off, and she sends by WebRTC', async () => {
      await ben.changeSettings({ directLane: false });
      await ben.client.quit();
      ben = await versions[joining].reopen(ben);
      await ben.seesOnline(1);
      await expectFileBy('WebRTC', ana, ben, await file('webrtc.bin'));
    });

    await test.step('she writes to him in private, and he answers', async () => {
      await ana.button('Members').click();
      await ana.button('Direct message').click();
      await ana.say('Just between us');
      await ben.open('Ana');
      await expect(ben.message('Just between us')).toBeVisible();
      await ben.say('Not a word');
      await expect(ana.message('Not a word')).toBeVisible();
    });
  });
}

test('the released and the current app send each other a file through TURN', async ({
  versions,
  internet,
  startCoturn,
  startPublicServer,
  scratch,
}) => {
  const homes = [internet.addHome(), internet.addHome()];
  for (const home of homes) home.blockOtherHomes();
  const coturn = await startCoturn();
  await startPublicServer({ ...coturn.stun, ...coturn.turn });
  const [ana, ben] = await Promise.all([
    versions.released.desktop('Ana', { netns: homes[0].netns, server: SERVER_URL }),
    versions.current.desktop('Ben', { netns: homes[1].netns, server: SERVER_URL }),
  ]);
  await meet(ana, ben);

  await expectFileBy('TURN', ana, ben, await writeRandomFile(scratch.path('there.bin'), SIZE));
  await expectFileBy('TURN', ben, ana, await writeRandomFile(scratch.path('back.bin'), SIZE));
  for (const home of homes) {
    expect(home.received().fromHomes).toBe(0);
    expect(home.received().fromServices).toBeGreaterThan(SIZE);
  }
});
