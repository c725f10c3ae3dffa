import { NEVER, Subject } from 'rxjs';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { randomHex } from '../../../../shared-kernel/ids';
import { GIB, MIB } from '../../../../shared-kernel/limits';
import { systemClock } from '../../../../shared-kernel/scheduling/clock';
import { Timers } from '../../runtime/timers';
import { PeerSources } from './peer-sources';

const FILE = { id: randomHex(16), relativePath: 'file.bin', size: GIB, root: randomHex(32) };
const STEP_MS = 50;

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A download from a peer on a 50 ms link, whose lanes open at once and bring these MiB a second. */
function download(rates: { tcp: number; udp: number }, capabilities = ['direct-lane', 'udp-lane']) {
  const events$ = new Subject();
  const asked: string[] = [];
  const open = new Map<string, 'tcp' | 'udp'>();
  const requests = new Map<string, number>();
  const api = {
    'lane-fingerprint': async () => randomHex(32),
    'udp-bind': async () => ({ key: randomHex(32), ports: [1] }),
    'lane-expect': async ({ laneId, requestId }) => void requests.set(laneId, requestId),
    'lane-cancel': async () => undefined,
    'lane-close': async ({ laneId }) => void open.delete(laneId),
  };
  const link = {
    messages$: NEVER,
    closed$: NEVER,
    can: (capability) => capabilities.includes(capability),
    iceServers: () => [],
    connection: { chunks$: NEVER, path: async () => ({ address: '192.0.2.1', relayed: false, roundTripMs: 50 }) },
    send({ type, pipe }) {
      const kind = { 'lane-request': 'tcp', 'udp-request': 'udp' }[type];
      if (!kind) return;
      asked.push(kind);
      open.set(pipe, kind);
      events$.next({ type: 'lane-open', laneId: pipe });
    },
  };
  const options = { store: {}, lanes: () => ({ api, events$ }), lanesSwitched$: NEVER, onChange: () => undefined };
  const peer = new PeerSources(link, 'holder', { ...options, timers: new Timers(systemClock) });
  const fetching = new Set<string>();
  return {
    asked,
    openLanes: () => [...open.values()].sort(),
    breakLanes: () => [...open.keys()].forEach((laneId) => events$.next({ type: 'lane-closed', laneId })),
    async pass(ms: number) {
      for (let left = ms; left > 0; left -= STEP_MS) {
        for (const source of peer.sources().filter(({ id }) => !fetching.has(id))) {
          fetching.add(source.id);
          const fetch$ = source.fetch(FILE, [0, 4096], { urgent: false, held: 0 });
          fetch$.subscribe({ error: () => fetching.delete(source.id) });
        }
        await vi.advanceTimersByTimeAsync(STEP_MS);
        for (const [laneId, kind] of open) {
          const bytes = (rates[kind] * MIB * STEP_MS) / 1000;
          events$.next({ type: 'lane-progress', laneId, requestId: requests.get(laneId), bytes, stored: [] });
        }
      }
    },
  };
}

it('never asks a released app for a UDP lane', async () => {
  const { asked, pass } = download({ tcp: 1, udp: 9 }, ['direct-lane']);
  await pass(5000);
  expect(asked).toEqual(['tcp']);
});

it.each([
  ['udp', { tcp: 1, udp: 9 }],
  ['tcp', { tcp: 9, udp: 1 }],
])('tries both lanes together, and keeps %s where it is faster', async (winner, rates) => {
  const { asked, openLanes, pass } = download(rates);
  await pass(1000);
  expect(openLanes()).toEqual(['tcp', 'udp']);
  await pass(20_000);
  expect([openLanes(), asked.length]).toEqual([[winner], 2]);
});

it('changes lanes within about a minute when the other has become faster', async () => {
  const rates = { tcp: 9, udp: 3 };
  const { openLanes, pass } = download(rates);
  await pass(5000);
  rates.tcp = 1;
  await pass(62_000);
  expect(openLanes()).toEqual(['udp']);
});

it('opens the loser again as soon as the winner breaks', async () => {
  const { openLanes, breakLanes, pass } = download({ tcp: 1, udp: 9 });
  await pass(3000);
  breakLanes();
  await pass(500);
  expect(openLanes()).toEqual(['tcp']);
});

it('punches again at once after a lane that had worked, and waits after one that had not', async () => {
  const { asked, breakLanes, pass } = download({ tcp: 0, udp: 9 }, ['udp-lane']);
  await pass(6000);
  breakLanes();
  await pass(500);
  expect(asked).toHaveLength(2);
  breakLanes();
  await pass(20_000);
  expect(asked).toHaveLength(2);
});
