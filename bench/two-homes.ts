import { GiB, MiB } from '../e2e/support/files';
import { peakDuring } from '../e2e/support/peak-memory';
import type { Person } from '../e2e/support/person';
import { formatBytes } from '../shared-kernel/format-bytes';
import { udxRate } from './baselines/udx';
import { freshFile, reconnect, twoHomes } from './homes';
import { alternate, flatMemoryRow, mibPerSecond, rateRow, type Row } from './report';
import { scaledBytes } from './scale';
import { onStage, timeDownload, type Stage } from './stage';

const WEBRTC = 'Ferry on WebRTC only';
const PIPE = 'bare udx and Noise pipe';
const HYPERCORE = 'Hypercore over udx';
const MAX_MEMORY_RATIO = 1.2;

/** Sizes are such that each contender runs for about ten seconds. */
const size = (mib: number): number => scaledBytes(mib * MiB);

async function ferryRate(stage: Stage, people: Person[], bytes: number, directLane = true): Promise<number> {
  const [ana, ben] = people;
  const source = await freshFile(stage, bytes);
  await ben.changeSettings({ directLane });
  await reconnect(people);
  await ana.send(source);
  return mibPerSecond(bytes, await timeDownload(ben, source));
}

export function benchHomes(): Promise<Row[]> {
  return onStage(async (stage) => {
    const homes = await twoHomes(stage);
    const people = await homes.people(stage);
    const { ferry, webrtc, pipe } = await alternate({
      ferry: () => ferryRate(stage, people, size(512)),
      webrtc: () => ferryRate(stage, people, size(48), false),
      pipe: () => udxRate('pipe', homes, size(512)),
    });
    const name = 'Two NATs, no delay';
    return [rateRow(name, ferry, [WEBRTC, webrtc], 7), rateRow(name, ferry, [PIPE, pipe], 0.7)];
  });
}

export function benchDistantHomes(lossPercent: number): Promise<Row[]> {
  return onStage(async (stage) => {
    const homes = await twoHomes(stage, { roundTripMs: 50, lossPercent });
    const people = await homes.people(stage);
    const { ferry, webrtc, hypercore, pipe } = await alternate({
      ferry: () => ferryRate(stage, people, size(320)),
      webrtc: () => ferryRate(stage, people, size(32), false),
      hypercore: () => udxRate('hypercore', homes, size(96)),
      pipe: () => udxRate('pipe', homes, size(256)),
    });
    const isLossy = lossPercent > 0;
    const name = `Two NATs, 50 ms round trip${isLossy ? `, ${lossPercent}% loss` : ''}`;
    return [
      rateRow(name, ferry, [WEBRTC, webrtc], isLossy ? 9 : 7),
      rateRow(name, ferry, [HYPERCORE, hypercore], isLossy ? 2.5 : 1.5),
      // What the slow wire can carry at all.
      rateRow(name, ferry, [PIPE, pipe]),
    ];
  });
}

export function benchLaneChoice(): Promise<Row[]> {
  return onStage(async (stage) => {
    const homes = await twoHomes(stage, { roundTripMs: 50, lossPercent: 0.5 });
    const people = await homes.people(stage);
    const forwardTcp = (): (() => void) => homes.sender.forwardPorts('tcp');
    const rateWhile = (undos: (() => void)[], bytes: number): Promise<number> =>
      ferryRate(stage, people, bytes).finally(() => undos.forEach((undo) => undo()));
    const { both, udp, tcp } = await alternate({
      both: () => rateWhile([forwardTcp()], size(256)),
      udp: () => rateWhile([], size(256)),
      tcp: () => rateWhile([forwardTcp(), homes.receiver.blockUdpLane()], size(16)),
    });
    const better: [string, number] = udp > tcp ? ['the UDP lane alone', udp] : ['the TCP lane alone', tcp];
    return [rateRow('50 ms round trip, 0.5% loss, with TCP reachable', both, better, 0.85)];
  });
}

export function benchUdpMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [scaledBytes(512 * MiB, 8 * MiB), scaledBytes(5 * GiB, 8 * MiB)];
  return onStage(async (outer) => {
    const homes = await twoHomes(outer);
    const peak = (bytes: number): Promise<number> =>
      onStage(async (stage) => {
        const [[ana, ben], source] = await Promise.all([homes.people(stage), freshFile(stage, bytes)]);
        const before = homes.receiver.received().byUdpLane;
        const [most] = await peakDuring([ana.client, ben.client], async () => {
          await ana.send(source);
          await timeDownload(ben, source);
        });
        if (homes.receiver.received().byUdpLane - before < bytes / 4) throw new Error('The UDP lane was not used.');
        return most;
      });
    // Once only: the large file takes minutes.
    const peaks = await alternate({ small: () => peak(smallSize), large: () => peak(largeSize) }, 1);
    const row = flatMemoryRow(`Peak memory of both apps on the UDP lane, ${formatBytes(largeSize)}`, peaks, smallSize);
    return [{ ...row, target: `at most ${MAX_MEMORY_RATIO}x`, met: row.ratio <= MAX_MEMORY_RATIO }];
  });
}
