import { statSync } from 'node:fs';
import { card, connect, offer } from '../e2e/support/by-code';
import { launchDesktop } from '../e2e/support/desktop';
import { GiB, MiB, writeRandomFile } from '../e2e/support/files';
import { peakDuring } from '../e2e/support/peak-memory';
import { Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { formatBytes } from '../shared-kernel/format-bytes';
import { clickTime } from './page-clock';
import { alternate, flatMemoryRow, mibPerSecond, rateRow, type Row } from './report';
import { scaledBytes } from './scale';
import { expectSameFile, onStage, receivedFile, settle, timeDownload, until } from './stage';

const MAX_READING_MS = 5 * 60_000;

/** Leaves the receiver looking at the offer. */
async function offerByCode(sender: Person, receiver: Person, source: string): Promise<void> {
  await connect(receiver, (await offer(sender, source)).link);
  await receiver.button('Accept').waitFor();
}

/** Both desktops together, from the click on Accept until the file has its final name. */
function peak(size: number): Promise<number> {
  return onStage(async (stage) => {
    const source = await writeRandomFile(stage.scratch.path('file.bin'), size);
    const { url } = stage.track(await startServer());
    const [ana, ben] = await Promise.all(
      ['Ana', 'Ben'].map(async (name) =>
        Person.named(name, stage.track(await launchDesktop({ profile: stage.scratch.path(name), server: url }))),
      ),
    );
    await offerByCode(ana, ben, source);
    await settle();
    await ben.button('Accept').click();
    const arrived = (): string | undefined => receivedFile(ben.client.profile);
    const [bytes] = await peakDuring([ana.client, ben.client], () => until(() => arrived() !== undefined));
    await expectSameFile(arrived() ?? '', source);
    return bytes;
  });
}

/** From the click on Accept or on Download until the file has its final name. The sender has read the file by then. */
function rate(source: string, by: 'code' | 'room'): Promise<number> {
  return onStage(async (stage) => {
    const [ana, ben] = await stage.room([undefined, undefined]);
    const { size } = statSync(source);
    if (by === 'room') {
      await ana.send(source);
      return mibPerSecond(size, await timeDownload(ben, source));
    }
    await offerByCode(ana, ben, source);
    await card(ana).filter({ hasNotText: 'Reading' }).waitFor({ timeout: MAX_READING_MS });
    await settle();
    const start = await clickTime(ben.button('Accept'));
    await until(() => receivedFile(ben.client.profile) !== undefined);
    const ms = Date.now() - start;
    await expectSameFile(receivedFile(ben.client.profile) ?? '', source);
    return mibPerSecond(size, ms);
  });
}

export function benchCodeSpeed(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const size = scaledBytes(2 * GiB);
    const source = await writeRandomFile(scratch.path('large.bin'), size);
    const { code, room } = await alternate({ code: () => rate(source, 'code'), room: () => rate(source, 'room') });
    return [rateRow(`By code, Ferry to Ferry, ${formatBytes(size)}, loopback`, code, ['a room', room], 0.85)];
  });
}

export async function benchCodeMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [scaledBytes(100 * MiB, MiB), scaledBytes(1024 * MiB)];
  const peaks = { small: await peak(smallSize), large: await peak(largeSize) };
  return [flatMemoryRow(`Peak memory of both apps, ${formatBytes(largeSize)}, by code`, peaks, smallSize)];
}
