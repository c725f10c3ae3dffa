import { launchDesktop, type Desktop } from '../e2e/support/desktop';
import { meet, Person } from '../e2e/support/person';
import { startServer } from '../e2e/support/server';
import { MAX_FILES_PER_FOLDER } from '../shared-kernel/limits';
import { contentsOf, makeFolder, sendFolder } from './folder-transfer';
import { blocksOfMain, longest, watchedApp, watchPageBlocks } from './longest-block';
import type { Row } from './report';
import { scaled } from './scale';
import { onStage, settle } from './stage';

const FILES = scaled(MAX_FILES_PER_FOLDER, 20);
const MAX_BLOCK_MS = 200;
const NAME = `A folder of ${FILES.toLocaleString('en')} files`;

function blockRow(whose: string, ms: number): Row {
  return {
    name: `${NAME}: the longest block of ${whose}`,
    measured: ms > 0 ? `${Math.round(ms)} ms` : 'under 50 ms',
    baseline: '',
    ratio: ms / MAX_BLOCK_MS,
    target: `under ${MAX_BLOCK_MS} ms`,
    met: ms < MAX_BLOCK_MS,
  };
}

/** One run, since it takes minutes, and its worst moment is what counts. */
export function benchLargeFolder(): Promise<Row[]> {
  return onStage(async (stage) => {
    const { scratch } = stage;
    const contents = makeFolder(scratch.path('project'), FILES, (index) => 100 + (index % 900));
    const [folder, server] = [watchedApp(scratch.path('app')), stage.track(await startServer()).url];
    const launch = async (name: string): Promise<Person<Desktop>> =>
      Person.named(name, stage.track(await launchDesktop({ profile: scratch.path(name), server, folder })));
    const [sender, receiver] = await Promise.all([launch('Ana'), launch('Ben')]);
    await meet(sender, receiver);
    await settle();

    const ends = [
      { whose: "the sender's", person: sender, blocksOfPage: await watchPageBlocks(sender.page) },
      { whose: "the receiver's", person: receiver, blocksOfPage: await watchPageBlocks(receiver.page) },
    ];
    const start = Date.now();
    const { complete } = await sendFolder(sender, receiver, scratch.path('project'));
    const measured = `${Math.round(FILES / (complete / 1000))} a second`;
    const rows: Row[] = [
      {
        name: `${NAME} of under 1 KiB, from attach to verified`,
        measured,
        baseline: '',
        ratio: NaN,
        target: '',
        met: true,
      },
    ];
    for (const { whose, person, blocksOfPage } of ends) {
      rows.push(blockRow(`${whose} page`, longest(await blocksOfPage(), start)));
      rows.push(blockRow(`${whose} main`, longest(await blocksOfMain(person.client), start)));
    }
    if (contentsOf(receiver.storedFiles()) !== contents) throw new Error('The files that arrived are not those sent.');
    return rows;
  });
}
