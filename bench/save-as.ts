import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { GiB, writeRandomFile } from '../e2e/support/files';
import { storedPath } from '../e2e/support/profile-rows';
import { formatBytes } from '../shared-kernel/format-bytes';
import { clickTime } from './page-clock';
import { alternate, mibPerSecond, rateRow, type Row } from './report';
import { scaledBytes } from './scale';
import { expectSameFile, onStage, settle, timeDownload, until } from './stage';

/** From the click until the copy has its name, which it gets once it is verified and flushed. */
export function benchSaveAs(): Promise<Row[]> {
  return onStage(async (stage) => {
    const size = scaledBytes(2 * GiB);
    const source = await writeRandomFile(stage.scratch.path('film.bin'), size);
    const copy = stage.scratch.path('copy.bin');
    const [ana, ben] = await stage.room([undefined, undefined]);
    await ana.send(source);
    await ben.expectStatus('film.bin', 'offered', 120_000);
    await timeDownload(ben, source);
    const stored = storedPath(ben, 'film.bin');
    await ben.client.app.evaluate(({ dialog }, filePath) => {
      dialog.showSaveDialog = () => Promise.resolve({ canceled: false, filePath });
    }, copy);

    const rateOf = (milliseconds: () => Promise<number>) => async (): Promise<number> => {
      // Both read it from the system's cache.
      await expectSameFile(stored, source);
      await settle();
      const rate = mibPerSecond(size, await milliseconds());
      await expectSameFile(copy, source);
      rmSync(copy);
      return rate;
    };
    const { ferry, cp } = await alternate({
      ferry: rateOf(async () => {
        const start = await clickTime(ben.button('Save as', ben.card('film.bin')));
        await until(() => existsSync(copy), 5);
        return Date.now() - start;
      }),
      cp: rateOf(async () => {
        const start = performance.now();
        execFileSync('cp', [stored, copy]);
        execFileSync('sync', [copy]);
        return performance.now() - start;
      }),
    });
    return [rateRow(`Save as, ${formatBytes(size)}`, ferry, ['cp and sync', cp], 0.6)];
  });
}
