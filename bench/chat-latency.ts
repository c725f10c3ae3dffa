import { setTimeout as sleep } from 'node:timers/promises';
import { GiB, MiB, writeRandomFile } from '../e2e/support/files';
import type { Person } from '../e2e/support/person';
import { clickTime, watchFor } from './page-clock';
import { alternate, median, percentile, type Row } from './report';
import { scaled, scaledBytes } from './scale';
import { onStage, settle, timeDownload } from './stage';

const IDLE_MESSAGES = scaled(30, 2);
const ALLOWED_MS = 100;

/** From the press on Send until the text is in the other person's page. */
export async function latency(from: Person, to: Person): Promise<number> {
  const text = `ping-${crypto.randomUUID()}`;
  const arrival = await watchFor(to, '[role=log]', text);
  await from.page.keyboard.insertText(text);
  const sent = await clickTime(from.button('Send'));
  const ms = (await arrival()) - sent;
  await sleep(100);
  return ms;
}

/** The messages go the same way as the file. */
function p95s(source: string, directLane: boolean): Promise<{ idle: number; busy: number }> {
  return onStage(async (stage) => {
    const [ana, ben] = await stage.room([undefined, undefined]);
    await ben.changeSettings({ directLane });
    await ana.textbox('Message').focus();
    await settle();
    const idle: number[] = [];
    const busy: number[] = [];
    for (let count = 0; count < IDLE_MESSAGES; count++) idle.push(await latency(ana, ben));
    await ana.send(source);
    await ana.textbox('Message').focus();
    await timeDownload(ben, source, async (isDone) => {
      do busy.push(await latency(ana, ben));
      while (!isDone());
    });
    return { idle: percentile(idle, 0.95), busy: percentile(busy, 0.95) };
  });
}

export function benchChatLatency(): Promise<Row[]> {
  return onStage(async ({ scratch }) => {
    const rows = [];
    for (const [route, size] of [
      ['direct', scaledBytes(3 * GiB)],
      ['WebRTC', scaledBytes(96 * MiB)],
    ] as const) {
      const source = await writeRandomFile(scratch.path(`${route}.bin`), size);
      const idles: number[] = [];
      const { busy } = await alternate({
        async busy() {
          const run = await p95s(source, route === 'direct');
          idles.push(run.idle);
          return run.busy;
        },
      });
      const idle = median(idles);
      const figures = { measured: `${busy} ms`, baseline: `${idle} ms (idle)`, ratio: busy / idle };
      rows.push({
        name: `Chat message during a ${route} transfer, p95`,
        ...figures,
        target: `at most ${ALLOWED_MS} ms more`,
        met: busy - idle <= ALLOWED_MS,
      });
    }
    return rows;
  });
}
