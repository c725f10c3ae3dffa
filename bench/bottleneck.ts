import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MiB } from '../e2e/support/files';
import { SERVICES_ADDRESS } from '../e2e/support/internet';
import { run } from '../e2e/support/namespaces';
import type { Person } from '../e2e/support/person';
import { startProcess, waitUntil } from '../e2e/support/processes';
import { inCheckout } from '../scripts/lib/locations';
import { latency } from './chat-latency';
import { freshFile, reconnect, twoHomes, type Homes } from './homes';
import { alternate, mibPerSecond, percentile, rateRow, type Row } from './report';
import { scaled, scaledBytes } from './scale';
import { onStage, timeDownload, type Stage } from './stage';

const RATE = 2 * MiB;
/** A home router's oversized queue, in which delay is the danger, and a short one, in which starving TCP is. */
const QUEUE_MS = { long: 500, short: 50 };
const ALLOWED_MS = 150;
const FAIR_SHARE = 0.25;
const FLOW_MS = { warmUp: scaled(3000, 100), measured: scaled(8000, 500) };

function narrowUplink({ sender }: Homes, queueMs: number): void {
  const queue = `tbf rate ${RATE}bps burst 8kb limit ${Math.round((RATE * queueMs) / 1000)}`;
  run(`tc -n ${sender.router} qdisc replace dev wan root ${queue}`);
}

/** The messages go the same way as the file, for as long as `goesOn`. */
async function chatP95([ana, ben]: Person[], goesOn: (sent: number) => boolean): Promise<number> {
  const times: number[] = [];
  await ana.textbox('Message').focus();
  do times.push(await latency(ana, ben));
  while (goesOn(times.length));
  return percentile(times, 0.95);
}

/** MiB a second of one TCP flow from the sender's home to the public host. */
function tcpRate({ internet, sender }: Homes): Promise<number> {
  return onStage(async (stage) => {
    const command = [process.execPath, inCheckout('bench/baselines/tcp-flow.cjs')];
    const start = async (netns: string, ...args: string[]) =>
      stage.track(await startProcess([...command, ...args], { netns }));
    const sink = await start(internet.netns, 'sink', SERVICES_ADDRESS, `${FLOW_MS.warmUp}`, `${FLOW_MS.measured}`);
    await waitUntil('the sink to listen', () => sink.stdout().includes('\n'));
    await start(sender.netns, 'source', SERVICES_ADDRESS, sink.stdout().trim());
    await sink.exited;
    return mibPerSecond(Number(sink.stdout().split('\n')[1]), FLOW_MS.measured);
  });
}

/** The flow starts once the download has the link to itself. */
async function tcpRateBesideFerry(stage: Stage, homes: Homes, people: Person[], queueMs: number): Promise<number> {
  const [ana, ben] = people;
  const source = await freshFile(stage, scaledBytes(48 * MiB, 8 * MiB));
  const name = path.basename(source);
  narrowUplink(homes, queueMs);
  await ana.send(source);
  await ben.press('Download', name);
  await sleep(FLOW_MS.warmUp);
  const [before, start] = [await ben.received(name), performance.now()];
  const rate = await tcpRate(homes);
  const beside = mibPerSecond((await ben.received(name)) - before, performance.now() - start);
  console.error(`  the download beside the flow: ${beside.toPrecision(3)}`);
  await ben.press('Cancel', name);
  await reconnect(people);
  return rate;
}

export function benchBottleneck(): Promise<Row[]> {
  return onStage(async (stage) => {
    const homes = await twoHomes(stage, { roundTripMs: 50, lossPercent: 0 });
    const people = await homes.people(stage);
    const [ana, ben] = people;
    const bytes = scaledBytes(24 * MiB);
    let rate = 0;
    const { idle, busy, long, short } = await alternate({
      idle() {
        narrowUplink(homes, QUEUE_MS.long);
        return chatP95(people, (sent) => sent < scaled(20, 1));
      },
      async busy() {
        const source = await freshFile(stage, bytes);
        await ana.send(source);
        let p95 = 0;
        const meanwhile = async (isDone: () => boolean) => void (p95 = await chatP95(people, () => !isDone()));
        rate = mibPerSecond(bytes, await timeDownload(ben, source, meanwhile));
        return p95;
      },
      long: () => tcpRateBesideFerry(stage, homes, people, QUEUE_MS.long),
      short: () => tcpRateBesideFerry(stage, homes, people, QUEUE_MS.short),
    });
    const link: [string, number] = ['the link', RATE / MiB];
    return [
      {
        name: `Chat message through a 2 MiB/s bottleneck with a queue of ${QUEUE_MS.long} ms, p95`,
        measured: `${busy} ms`,
        baseline: `${idle} ms (idle)`,
        ratio: busy / idle,
        target: `at most ${ALLOWED_MS} ms more`,
        met: busy - idle <= ALLOWED_MS,
      },
      rateRow('The download meanwhile', rate, link),
      rateRow('A TCP flow beside a download there', long, link, FAIR_SHARE),
      rateRow(`The same with a queue of ${QUEUE_MS.short} ms`, short, link, FAIR_SHARE),
    ];
  });
}
