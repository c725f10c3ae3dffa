import { setTimeout as sleep } from 'node:timers/promises';
import { type RunningProcess, startProcess, waitUntil } from '../e2e/support/processes';
import { inCheckout } from '../scripts/lib/locations';
import { KIB, MIB } from '../shared-kernel/limits';
import type { ClientEnvelope } from '../shared-kernel/wire/signaling';
import { alternate, type Row } from './report';
import { scaled } from './scale';
import { type BenchClient, enter, exchange, randomTopic } from './server-clients';
import { relayRate } from './server-relay-load';

const CLIENTS = 100 * scaled(100, 1);
const ROOM_SIZE = 5;
const ROOMS_PER_CLIENT = 3;
const CLIENTS_AT_ONCE = 100;
const PING_INTERVAL_MS = scaled(10_000, 100);
const MEMORY_BUDGET_MIB = 400;
const MIN_RELAY_RATIO = 0.6;

interface Listening extends RunningProcess {
  url: string;
  metricsUrl: string;
}

/** The built server, metrics on. The limits are still counted, but set where one address can't reach them. */
const FERRY = [
  inCheckout('dist/server/cli.js'),
  ...['--host', '127.0.0.1', '--port', '0', '--metrics-port', '0'],
  ...['--max-per-address', '100000', '--max-rate', '100000000'],
];
const BARE_FORWARDER = ['--import', 'tsx', inCheckout('bench/server-forwarder.ts')];

export async function benchServer(): Promise<Row[]> {
  return [
    await withServer(FERRY, holdClients),
    await compareRelay('Server: signals relayed, in bursts of 10', 10),
    await compareRelay('Server: signals relayed, one at a time', 1),
  ];
}

async function withServer<Result>(args: string[], use: (server: Listening) => Promise<Result>): Promise<Result> {
  const server = await startProcess([process.execPath, ...args], { env: { REDIS_URL: undefined } });
  try {
    await waitUntil('the server to print its address', () => server.stdout().includes('\n'));
    const [firstLine = ''] = server.stdout().split('\n');
    return await use({ ...server, ...(JSON.parse(firstLine) as Pick<Listening, 'url' | 'metricsUrl'>) });
  } finally {
    await server.kill();
  }
}

async function holdClients({ url, metricsUrl }: Listening): Promise<Row> {
  const metric = async (name: string): Promise<number> =>
    Number(new RegExp(`^${name} (.+)$`, 'm').exec(await (await fetch(metricsUrl)).text())?.[1]);
  const residentMiB = async (): Promise<number> => (await metric('process_resident_memory_bytes')) / MIB;
  const emptyMiB = await residentMiB();
  const clients: BenchClient[] = [];
  let peakMiB = 0;
  try {
    while (clients.length < CLIENTS) {
      const groups = await Promise.all(Array.from({ length: CLIENTS_AT_ONCE / ROOM_SIZE }, () => meet(url)));
      clients.push(...groups.flat());
      peakMiB = Math.max(peakMiB, await residentMiB());
    }

    const [cpuBefore, start] = [await metric('process_cpu_seconds_total'), performance.now()];
    await Promise.all(
      clients.map(async (client, index) => {
        await sleep((index * PING_INTERVAL_MS) / CLIENTS);
        await exchange(client, []);
      }),
    );
    const cores = ((await metric('process_cpu_seconds_total')) - cpuBefore) / ((performance.now() - start) / 1000);
    peakMiB = Math.max(peakMiB, await residentMiB());
    const held = await metric('ferry_connections');
    return {
      name: `Server: memory with ${CLIENTS.toLocaleString('en')} clients`,
      measured: `${peakMiB.toFixed(0)} MiB; their pings take ${(cores * 100).toFixed(1)}% of a core`,
      baseline: `${emptyMiB.toFixed(0)} MiB with none`,
      ratio: peakMiB / emptyMiB,
      target: `under ${MEMORY_BUDGET_MIB} MiB`,
      met: held === CLIENTS && peakMiB < MEMORY_BUDGET_MIB,
    };
  } finally {
    for (const { socket } of clients) socket.terminate();
  }
}

/** A few people who share some rooms, and each send the others a signal in every one. */
async function meet(url: string): Promise<BenchClient[]> {
  const topics = Array.from({ length: ROOMS_PER_CLIENT }, randomTopic);
  const group = await Promise.all(Array.from({ length: ROOM_SIZE }, () => enter(url, topics)));
  const payload = 'x'.repeat(KIB);
  const signalsTo = ({ id }: BenchClient): ClientEnvelope[] =>
    topics.map((topic) => ({ type: 'signal', topic, to: id, payload }));
  await Promise.all(group.map((self) => exchange(self, group.filter((peer) => peer !== self).flatMap(signalsTo))));
  return group;
}

async function compareRelay(name: string, burst: number): Promise<Row> {
  const { ferry, bare } = await alternate({
    ferry: () => withServer(FERRY, ({ url }) => relayRate({ url, isFerry: true, burst })),
    bare: () => withServer(BARE_FORWARDER, ({ url }) => relayRate({ url, isFerry: false, burst })),
  });
  const perSecond = (rate: number): string => `${Math.round(rate).toLocaleString('en')} a second`;
  return {
    name,
    measured: perSecond(ferry),
    baseline: `${perSecond(bare)} (bare ws forwarder)`,
    ratio: ferry / bare,
    target: `at least ${MIN_RELAY_RATIO}x`,
    met: ferry / bare >= MIN_RELAY_RATIO,
  };
}
