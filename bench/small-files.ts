import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { KiB, sha256 } from '../e2e/support/files';
import { dropPaths } from '../e2e/support/web-guest';
import { clickTime } from './page-clock';
import { alternate, type Row } from './report';
import { scaled } from './scale';
import { onStage, settle } from './stage';

const FILES = scaled(5000, 20);
const MIN_FILES_PER_SECOND = 200;

function filesPerSecond(folder: string, hashes: string): Promise<number> {
  return onStage(async (stage) => {
    const [ana, ben] = await stage.room([undefined, undefined]);
    await dropPaths(ana.client, [folder]);
    await ana.page.getByRole('list', { name: 'Attachments' }).waitFor();
    await ana.button('Send').click();
    await ben.expectStatus('project', 'offered', 120_000);
    await settle();
    const card = await ben.card('project').elementHandle();
    const start = await clickTime(ben.button('Download', ben.card('project')));
    await ben.page.waitForFunction((element) => element?.getAttribute('data-status') === 'complete', card, {
      polling: 50,
      timeout: 300_000,
    });
    const seconds = (Date.now() - start) / 1000;
    if ((await hashesOf(ben.storedFiles())) !== hashes) throw new Error('The files that arrived are not those sent.');
    return FILES / seconds;
  });
}

async function hashesOf(files: string[]): Promise<string> {
  const hashes = [];
  for (const file of files) hashes.push(await sha256(file));
  return hashes.sort().join();
}

export function benchSmallFiles(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const files = Array.from({ length: FILES }, (_, index) => {
      mkdirSync(scratch.path('project', `${index % 50}`), { recursive: true });
      const file = scratch.path('project', `${index % 50}`, `${index}.bin`);
      writeFileSync(file, randomBytes((1 + (index % 32)) * KiB));
      return file;
    });
    const hashes = await hashesOf(files);
    const { rate } = await alternate({ rate: () => filesPerSecond(scratch.path('project'), hashes) });
    const figures = {
      measured: `${Math.round(rate)} a second`,
      baseline: `${MIN_FILES_PER_SECOND} a second`,
      ratio: rate / MIN_FILES_PER_SECOND,
    };
    return [
      {
        name: `A folder of ${FILES.toLocaleString('en')} files of 1 to 32 KiB`,
        ...figures,
        target: 'at least 1x',
        met: rate >= MIN_FILES_PER_SECOND,
      },
    ];
  });
}
