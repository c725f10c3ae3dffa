import { KiB } from '../e2e/support/files';
import { rsyncMs } from './baselines/rsync';
import { contentsOf, makeFolder, sendFolder } from './folder-transfer';
import { alternate, type Row } from './report';
import { scaled } from './scale';
import { onStage, settle } from './stage';

const FILES = scaled(5000, 20);
const MIN_FILES_PER_SECOND = 1000;

function ferryMs(folder: string, contents: string): Promise<number> {
  return onStage(async (stage) => {
    const [ana, ben] = await stage.room([undefined, undefined]);
    await settle();
    const { listed, offered, complete } = await sendFolder(ana, ben, folder);
    console.error(`  listed after ${listed} ms, offered after ${offered}, verified after ${complete}`);
    if (contentsOf(ben.storedFiles()) !== contents) throw new Error('The files that arrived are not those sent.');
    return complete;
  });
}

export function benchSmallFiles(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const folder = scratch.path('project');
    const contents = makeFolder(folder, FILES, (index) => (1 + (index % 32)) * KiB);
    const ms = await alternate({ ferry: () => ferryMs(folder, contents), rsync: () => rsyncMs(folder) });
    const [rate, rsync] = [ms.ferry, ms.rsync].map((time) => FILES / (time / 1000));
    return [
      {
        name: `A folder of ${FILES.toLocaleString('en')} files of 1 to 32 KiB, from attach to verified`,
        measured: `${Math.round(rate)} a second`,
        baseline: `${Math.round(rsync)} a second (rsync --fsync over ssh)`,
        ratio: rate / rsync,
        target: `${MIN_FILES_PER_SECOND.toLocaleString('en')} a second`,
        met: rate >= MIN_FILES_PER_SECOND,
      },
    ];
  });
}
