import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { GiB, MiB, sha256, writeRandomFile } from '../e2e/support/files';
import { formatBytes } from '../shared-kernel/format-bytes';
import { rsyncMs } from './baselines/rsync';
import { clickTime, watchFor } from './page-clock';
import { alternate, median, mibPerSecond, rateRow, type Row } from './report';
import { scaledBytes } from './scale';
import { expectSameFile, onStage, settle, until } from './stage';

const LIMIT_MIB = 100;

/** The file has no row until its message is signed, so it is looked for by its extension. */
function arrivedIn(profile: string): string | undefined {
  const rooms = path.join(profile, 'server');
  const found = existsSync(rooms) ? readdirSync(rooms, { recursive: true, encoding: 'utf8' }) : [];
  return found.filter((name) => name.endsWith('.bin')).map((name) => path.join(rooms, name))[0];
}

/** Milliseconds from the attach until the file has its final name, with Send and Download clicked at once. */
function fromAttach(source: string, uploadLimit: number | undefined, onCard: (ms: number) => void): Promise<number> {
  return onStage(async (stage) => {
    const [ana, ben] = await stage.room([undefined, undefined]);
    if (uploadLimit) await ana.changeSettings({ uploadLimit });
    const name = path.basename(source);
    const shownAt = await watchFor(ben, '[role=log]', path.parse(name).name);
    await settle();
    const start = Date.now();
    await ana.page.getByLabel('Attach files').setInputFiles(source);
    const sent = await clickTime(ana.button('Send'));
    onCard((await shownAt()) - sent);
    await clickTime(ben.button('Download', ben.card(name)));
    await until(() => arrivedIn(ben.client.profile) !== undefined);
    const ms = Date.now() - start;
    await expectSameFile(arrivedIn(ben.client.profile) ?? '', source);
    return ms;
  });
}

export function benchFromAttach(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const size = scaledBytes(2 * GiB, 8 * MiB);
    const source = await writeRandomFile(scratch.path('large.bin'), size);
    // Read once, so that the first contender does not fill the system's cache for the others.
    await sha256(source);
    const cards: number[] = [];
    const { ferry, rsync, limited } = await alternate({
      ferry: () => fromAttach(source, undefined, (ms) => cards.push(ms)),
      rsync: () => rsyncMs(source),
      limited: () => fromAttach(source, LIMIT_MIB, (ms) => cards.push(ms)),
    });
    const name = `From attach to verified, ${formatBytes(statSync(source).size)}, loopback`;
    const idealMs = (size / MiB / LIMIT_MIB) * 1000;
    const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;
    const card = median(cards);
    return [
      rateRow(name, mibPerSecond(size, ferry), ['rsync --fsync over ssh', mibPerSecond(size, rsync)], 1.5),
      {
        name: `The same, limited to ${LIMIT_MIB} MiB/s`,
        measured: seconds(limited),
        baseline: `${seconds(idealMs)} (size over rate)`,
        ratio: limited / idealMs,
        target: 'at most 1.07x',
        met: limited <= 1.07 * idealMs,
      },
      {
        name: 'From Send to the receiver’s card',
        measured: `${card} ms`,
        baseline: '',
        ratio: Number.NaN,
        target: 'under 1 s',
        met: card < 1000,
      },
    ];
  });
}
