import { GiB, MiB, writeRandomFile } from '../e2e/support/files';
import { peakDuring } from '../e2e/support/peak-memory';
import { formatBytes } from '../shared-kernel/format-bytes';
import { alternate, flatMemoryRow, type Row } from './report';
import { scaledBytes } from './scale';
import { onStage, timeDownload } from './stage';

const MAX_RATIO = 1.2;

/** `both` counts the sender too, from before it hashes the file. */
function peak(source: string, whose: 'receiver' | 'both', directLane = true): Promise<number> {
  return onStage(async (stage) => {
    const [ana, ben] = await stage.room([undefined, undefined]);
    await ben.changeSettings({ directLane });
    const [bytes] = await peakDuring(whose === 'both' ? [ana.client, ben.client] : [ben.client], async () => {
      await ana.send(source);
      await timeDownload(ben, source);
    });
    return bytes;
  });
}

export function benchReceiverMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [scaledBytes(100 * MiB, MiB), scaledBytes(GiB)];
  return onStage(async ({ scratch }) => {
    const [small, large] = await Promise.all([
      writeRandomFile(scratch.path('small.bin'), smallSize),
      writeRandomFile(scratch.path('large.bin'), largeSize),
    ]);
    const direct = await alternate({ small: () => peak(small, 'receiver'), large: () => peak(large, 'receiver') });
    // Once only: at a data channel's speed, a GiB takes minutes.
    const webrtc = { small: await peak(small, 'receiver', false), large: await peak(large, 'receiver', false) };
    return Object.entries({ direct, WebRTC: webrtc }).map(([route, peaks]) =>
      flatMemoryRow(`Peak memory of the receiver, ${formatBytes(largeSize)}, ${route}`, peaks, smallSize),
    );
  });
}

export function benchTotalMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [scaledBytes(512 * MiB, MiB), scaledBytes(5 * GiB)];
  return onStage(async ({ scratch }) => {
    const [small, large] = await Promise.all([
      writeRandomFile(scratch.path('small.bin'), smallSize),
      writeRandomFile(scratch.path('large.bin'), largeSize),
    ]);
    const peaks = await alternate({ small: () => peak(small, 'both'), large: () => peak(large, 'both') });
    const met = peaks.large / peaks.small <= MAX_RATIO;
    return [
      {
        ...flatMemoryRow(`Peak memory of both apps, ${formatBytes(largeSize)}`, peaks, smallSize),
        target: `at most ${MAX_RATIO}x`,
        met,
      },
    ];
  });
}
