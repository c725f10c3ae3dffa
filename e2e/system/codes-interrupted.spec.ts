import { acceptAndAwait, bytesShown, card, close, complete, connect } from '../support/by-code';
import { dialog, hashes, offer, receivedFiles } from '../support/by-code';
import { KiB, MiB } from '../support/files';
import { expect, test } from '../support/people';
import { Person } from '../support/person';

/** Gives a way to cut the page's later WebRTC connections, as a failing network would. */
async function tapConnections({ page }: Person): Promise<() => Promise<void>> {
  const tapped = await page.evaluateHandle(() => {
    const connections: RTCPeerConnection[] = [];
    const { createDataChannel } = RTCPeerConnection.prototype;
    RTCPeerConnection.prototype.createDataChannel = function (...args) {
      connections.push(this);
      return createDataChannel.apply(this, args);
    };
    return connections;
  });
  return () => tapped.evaluate((connections) => connections.forEach((connection) => connection.close()));
}

test('a transfer by code outlives a dropped connection, and a crash at either end', async ({
  desktop,
  launchDesktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all(['Ana', 'Ben'].map((name) => desktop(name, { server: undefined })));
  const large = await randomFile('film.bin', 8 * MiB + 1);
  const several = await Promise.all([
    randomFile('Notes.txt', 300 * KiB),
    randomFile('empty', 0),
    randomFile('ten', 10),
  ]);
  const cutConnections = await tapConnections(ben);
  await connect(ben, (await offer(ana, ...several)).link);
  await ben.button('Accept').click();
  await complete(ana, ben);
  await close(ana, ben);

  await test.step('it resumes after the connection drops', async () => {
    await ana.changeSettings({ uploadLimit: 1 });
    await connect(ben, (await offer(ana, large)).link);
    await acceptAndAwait(ben, 3 * MiB);
    await cutConnections();
    await expect(card(ben)).toHaveAttribute('data-status', 'reconnecting');
    await expect(card(ben)).toHaveAttribute('data-status', 'moving');
    expect(await bytesShown(ben)).toBeGreaterThanOrEqual(3 * MiB);
    await complete(ana, ben);
    expect(await hashes(receivedFiles(ben))).toEqual(await hashes([...several, large]));
    await close(ana, ben);
  });

  await test.step('it goes on after both apps have crashed, and its file can be removed', async () => {
    const other = await randomFile('other.bin', 8 * MiB);
    await connect(ben, (await offer(ana, other)).link);
    await acceptAndAwait(ben, 3 * MiB);
    await Promise.all([ana.client.kill(), ben.client.kill()]);
    expect(receivedFiles(ben).filter((file) => file.endsWith('.part'))).toHaveLength(1);

    const again = new Person(await launchDesktop({ profile: ben.client.profile }));
    await again.button('Received files').click();
    await expect(again.page.getByRole('group', { name: 'Notes.txt and 2 more' })).toBeVisible();
    const resumed = again.page.getByRole('group', { name: 'other.bin' });
    await expect(resumed).toContainText(/MiB of 8 MiB.*Waiting for the sender/);
    await launchDesktop({ profile: ana.client.profile });
    await expect(resumed).toHaveAttribute('data-status', 'complete', { timeout: 30_000 });
    expect(await hashes(receivedFiles(again))).toEqual(await hashes([...several, large, other]));

    await again.button('Remove', resumed).click();
    await again.button('Remove', dialog(again)).click();
    await expect(dialog(again)).toBeHidden();
    await expect(resumed).toBeHidden();
    expect(await hashes(receivedFiles(again))).toEqual(await hashes([...several, large]));
  });
});
