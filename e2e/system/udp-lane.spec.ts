import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { randomHex } from '../../shared-kernel/ids';
import { PIECE_BYTES } from '../../shared-kernel/limits';
import { startBareEngine, type BareEngine } from '../support/bare-engine';
import { STUN_SERVER } from '../support/coturn';
import { MiB } from '../support/files';
import { expect } from '../support/fixtures';
import type { Home } from '../support/internet';
import { test as base } from '../support/internet-fixtures';

const SIZE = 4 * MiB;
const PIECES = SIZE / PIECE_BYTES;

type End = BareEngine & { home: Home; profile: string };

const test = base.extend<{ ends: [holder: End, asker: End] }>({
  ends: async ({ internet, startCoturn, scratch }, use) => {
    const [holder, asker] = ['holder', 'asker'].map((name) => {
      const [home, profile] = [internet.addHome(), scratch.path(name)];
      return { home, profile, ...startBareEngine(home.netns, profile) };
    });
    await startCoturn();
    await use([holder, asker]);
    for (const end of [holder, asker]) end.stop();
  },
});

/** Does what the two pages would. Gives the lane's id, which here is the same at both ends. */
async function openLane(ends: End[]): Promise<string> {
  const laneId = randomHex(16);
  const offers = await Promise.all(
    ends.map(({ api }, at) => api['udp-bind']({ laneId, address: ends[1 - at].home.address, stun: [STUN_SERVER] })),
  );
  await Promise.all(ends.map(({ api }, at) => api['udp-punch']({ laneId, offer: offers[1 - at] })));
  return laneId;
}

/** A new file at the holder, and an open download of it at the asker. */
async function startDownload([holder, asker]: End[]) {
  const bytes = randomBytes(SIZE);
  const relativePath = `server/${randomHex(16)}/files/${randomHex(16)}.bin`;
  await holder.api['write-file']({ relativePath, bytes });
  const file = { relativePath, ...(await holder.api['seal-file']({ relativePath })) };
  await asker.api['open-download']({ file });
  await asker.api['write-hashes']({ file, block: 0, bytes: await holder.api['read-hashes']({ file, block: 0 }) });
  return {
    async fetch(laneId: string, range: [number, number]) {
      const request = { laneId, requestId: range[0], file, range };
      await asker.api['lane-expect'](request);
      await holder.api['lane-send']({ ...request, firstPiece: range[0], urgent: false });
      await expect.poll(() => asker.api['get-file-pieces']({ file })).toEqual([[0, range[1]]]);
    },
    async expectWhole() {
      await asker.api['finish-download']({ file });
      expect((await readFile(`${asker.profile}/${relativePath}`)).equals(bytes)).toBe(true);
    },
  };
}

async function expectTransfer(ends: End[]): Promise<void> {
  const before = ends[1].home.received().byUdpLane;
  const download = await startDownload(ends);
  await download.fetch(await openLane(ends), [0, PIECES]);
  await download.expectWhole();
  expect(ends[1].home.received().byUdpLane - before).toBeGreaterThan(SIZE);
}

test('the UDP lane passes two NATs, and a path that takes only 1,280 bytes', async ({ ends }) => {
  await test.step('two NATs', () => expectTransfer(ends));
  for (const how of ['silently', 'reported'] as const) {
    ends[0].home.limitPacketSize(1280, how);
    await test.step(`larger packets are dropped: ${how}`, () => expectTransfer(ends));
  }
});

test('behind a NAT that changes ports, the UDP lane opens only to a home that takes unasked packets', async ({
  ends,
}) => {
  const [holder, asker] = ends;
  holder.home.changePorts();
  await expect(openLane(ends)).rejects.toThrow('closed.lane-dial');
  expect(asker.home.received().fromHomes).toBe(0);

  asker.home.forwardPorts('udp');
  await expectTransfer(ends);
});

test('with UDP blocked, the lane gives up and the check says why', async ({ ends }) => {
  ends[1].home.blockUdp();
  const checks = Promise.all(ends.map(({ api }) => api['udp-check']({ stun: [STUN_SERVER] })));
  await expect(openLane(ends)).rejects.toThrow('closed.lane-dial');
  expect(await checks).toEqual(['ok', 'blocked']);
});

test('when a home’s address changes, both ends close the lane, and a new one finishes the file', async ({ ends }) => {
  const download = await startDownload(ends);
  const laneId = await openLane(ends);
  await download.fetch(laneId, [0, PIECES / 2]);
  ends[1].home.changeAddress();
  for (const { events } of ends)
    await expect
      .poll(() => events, { timeout: 15_000, intervals: [200] })
      .toContainEqual({ type: 'lane-closed', laneId });

  await download.fetch(await openLane(ends), [PIECES / 2, PIECES]);
  await download.expectWhole();
});
