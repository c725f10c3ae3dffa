import { launchBrowser } from '../e2e/support/browser';
import { launchDesktop } from '../e2e/support/desktop';
import { GiB, MiB, sha256, writeRandomFile } from '../e2e/support/files';
import { meet, Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { savedFile } from '../e2e/support/web-guest';
import { formatBytes } from '../shared-kernel/format-bytes';
import { peakDuring } from '../e2e/support/peak-memory';
import { flatMemoryRow, type Row } from './report';
import { scaledBytes } from './scale';
import { onStage, type Stage } from './stage';

const DOWNLOAD_MS = 15 * 60_000;

/** A new browser receives one file from a desktop, then saves it. */
async function peaksFor(stage: Stage, size: number): Promise<{ receiving: number; saving: number }> {
  const { scratch } = stage;
  const { url } = stage.track(await startServer());
  const desktop = stage.track(await launchDesktop({ profile: scratch.path('ana'), server: url }));
  const browser = stage.track(await launchBrowser({ profile: scratch.path('ben'), url }));
  const ana = await Person.named('Ana', desktop);
  const ben = await Person.named('Ben', browser);
  await meet(ana, ben);
  const source = await writeRandomFile(scratch.path('large.bin'), size);
  await ana.send(source);
  const [receiving] = await peakDuring([browser], () => ben.download('large.bin', DOWNLOAD_MS));
  const [saving, saved] = await peakDuring([browser], () => savedFile(ben, 'large.bin'));
  if ((await sha256(saved)) !== (await sha256(source))) throw new Error('The saved file differs from the one sent.');
  return { receiving, saving };
}

export async function benchBrowserMemory(): Promise<Row[]> {
  const [smallSize, largeSize] = [scaledBytes(100 * MiB, MiB), scaledBytes(GiB)];
  const small = await onStage((stage) => peaksFor(stage, smallSize));
  const large = await onStage((stage) => peaksFor(stage, largeSize));
  return (['receiving', 'saving'] as const).map((phase) =>
    flatMemoryRow(
      `Peak memory of a browser ${phase} ${formatBytes(largeSize)}`,
      { small: small[phase], large: large[phase] },
      smallSize,
    ),
  );
}
