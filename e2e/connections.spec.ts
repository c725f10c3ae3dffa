import { KiB } from './support/files';
import { expect, expectSameBytes, test } from './support/people';

declare const made: { count: number; refused: boolean };

test('two people are told when no connection can be made, and then use one for both their rooms', async ({
  desktop,
  randomFile,
}) => {
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  await ben.page.evaluate(() => {
    const made = { count: 0, refused: true };
    const construct = (Real, args) => {
      if (made.refused) throw new DOMException('Cannot create so many PeerConnections', 'UnknownError');
      made.count++;
      return new Real(...args);
    };
    Object.assign(window, { made, RTCPeerConnection: new Proxy(RTCPeerConnection, { construct }) });
  });
  await ben.join(await ana.createRoom('First'));
  await expect(ben.page.getByText('Ferry can’t open more connections on this computer')).toBeVisible();
  await expect(ana.page.getByText('their Ferry can’t open more connections')).toBeVisible();
  await ben.page.evaluate(() => (made.refused = false));
  await ben.seesOnline(1);
  await expect(ana.page.getByText('open more connections')).toBeHidden();

  await ben.join(await ana.createRoom('Second'));
  const file = await randomFile('notes.bin', 600 * KiB);
  await ana.send(file);
  await ben.press('Download', 'notes.bin');
  await expectSameBytes(ben, file);
  expect(await ben.page.evaluate(() => made.count)).toBe(1);
});
