import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Desktop } from '../e2e/support/desktop';
import { generate } from '../e2e/support/media';
import { alternate, type Row } from './report';
import { scaled } from './scale';
import { onStage, settle } from './stage';

const MAX_PERCENT = 1;
const TICKS_PER_SECOND = 100;

/** The processor time that a process has used, in all its threads. Linux only. */
function ticksOf(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ');
  return Number(fields[11]) + Number(fields[12]);
}

/** Of one core, over all of the app's processes. */
async function percentUsed(app: Desktop, window: 'shown' | 'hidden'): Promise<number> {
  await app.app.evaluate(
    ({ BrowserWindow }, hide) => BrowserWindow.getAllWindows()[0]?.[hide ? 'hide' : 'show'](),
    window === 'hidden',
  );
  await settle();
  const pids = app.pids();
  const ticks = (): number => pids.reduce((sum, pid) => sum + ticksOf(pid), 0);
  const [before, start] = [ticks(), performance.now()];
  await sleep(scaled(30_000, 500));
  return (100 * (ticks() - before)) / TICKS_PER_SECOND / ((performance.now() - start) / 1000);
}

/** An app that is connected to one person and has a GIF in its open conversation. */
export function benchHidden(): Promise<Row[]> {
  return onStage(async (stage) => {
    const [ana] = await stage.room([undefined, undefined]);
    await ana.send(await generate(stage.scratch.path('loop.gif'), 'testsrc=size=400x300:rate=25:duration=1'));
    await ana.timeline.getByRole('img', { name: 'loop.gif' }).waitFor();
    const { shown, hidden } = await alternate({
      shown: () => percentUsed(ana.client, 'shown'),
      hidden: () => percentUsed(ana.client, 'hidden'),
    });
    return [
      {
        name: 'Processor use while hidden and idle, with a GIF',
        measured: `${hidden.toFixed(2)}% of a core`,
        baseline: `${shown.toFixed(2)}% (shown)`,
        ratio: hidden / shown,
        target: `under ${MAX_PERCENT}%`,
        met: hidden < MAX_PERCENT,
      },
    ];
  });
}
