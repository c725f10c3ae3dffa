import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { BehaviorSubject, NEVER, Subject } from 'rxjs';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { KIB, MIB } from '../../../shared-kernel/limits';
import type { Attachment } from '../../../shared-kernel/records';
import { noise } from '../../../shared-kernel/store/testing/store-rig';
import { systemClock } from '../../../shared-kernel/scheduling/clock';
import { Timers } from '../runtime/timers';
import { limitersFor } from '../settings/limiters';
import { settingsSchema } from '../settings/settings';
import { CodeService, type CodeOptions } from './code-service';
import { isUnderWay } from './code-transfer-view';
import type { Channel, CodeNetwork } from './ports';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval', 'performance'] }));
afterEach(() => void vi.useRealTimers());

const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

/**
 * Both ends, whole, on a network that can lose or alter any frame, and a disk that can fill. The sender's store takes
 * nothing in, so DGDTP carries the files.
 */
class World {
  /** Called with each frame on its way; false cuts its connection. */
  onFrame = (_frame: Uint8Array) => true;
  takenCodes = 0;
  room = Infinity;
  readonly codes: string[] = [];
  readonly drafts = new Map<string, Buffer>();
  readonly sealed = new Map<string, Buffer>();
  readonly rows: Attachment[] = [];
  private readonly channels$ = new Subject<Channel>();
  private connections = 0;
  readonly settings$ = new BehaviorSubject(settingsSchema.parse({ server: 'localhost' }));
  readonly limiters = limitersFor(this.settings$, systemClock);

  private readonly network: CodeNetwork = {
    listen: async (_, code) => {
      if (this.codes.push(code) <= this.takenCodes) throw new FerryError('code-taken', { server: 'localhost' });
      return { channels$: this.channels$, online$: new Subject(), refresh: () => {}, close: () => {} };
    },
    dial: async () => {
      const ends = [new Subject<Uint8Array>(), new Subject<Uint8Array>()] as const;
      const id = this.connections++;
      const cut = () => ends.forEach((end) => end.complete());
      const channel = (me: 0 | 1, other: 0 | 1): Channel => ({
        frames$: ends[me],
        maxFrameBytes: 256 * KIB,
        send: (frame) => void setTimeout(() => (this.onFrame(frame) ? ends[other].next(frame) : cut()), 1),
        room: async () => {},
        fingerprints: () => ({ local: `${id}/${me}`, remote: `${id}/${other}` }),
        iceServers: () => [],
        health: async () => ({ connected: true, bufferedBytes: 0, relayed: false, roundTripMs: 1 }),
        close: () => void setTimeout(cut, 2000),
      });
      this.channels$.next(channel(0, 1));
      return channel(1, 0);
    },
  };
  readonly sender = this.service();
  readonly receiver = this.service();

  private service() {
    const ensureRoom = (bytes: number) => {
      if (bytes > this.room) throw new FerryError('disk-full.volume');
    };
    const write = async ({ relativePath, bytes }: { relativePath: string; bytes: Uint8Array }) => {
      ensureRoom(bytes.length);
      this.drafts.set(relativePath, Buffer.concat([this.drafts.get(relativePath) ?? Buffer.of(), bytes]));
    };
    const api = {
      ...{ 'write-file': write, 'append-file': write },
      'ensure-room': async ({ bytes }: { bytes: number }) => ensureRoom(bytes),
      'delete-file': async ({ relativePath }: Attachment) => this.drafts.delete(relativePath),
      'seal-file': async ({ relativePath }: Attachment) => {
        this.sealed.set(relativePath, this.drafts.get(relativePath)!);
        this.drafts.delete(relativePath);
        return { root: '' };
      },
    };
    const records = { 'save-table-rows': async () => {} };
    return new CodeService({
      network: this.network,
      settings$: this.settings$,
      limiters: this.limiters,
      ...{ store: { api }, records, timers: new Timers(systemClock) },
      log: (_: string, error: unknown) => expect.fail(String(error)),
      capabilities: [],
      files: {
        ...{ locked$: { value: false }, discarded$: NEVER, catalog: { all: async () => this.rows } },
        ...{
          discardMessage: async () => {},
          discardEarly: async () => {},
          discardUnfinished: async () => {},
          place: async () => {},
        },
        outgoing: {
          preparations$: NEVER,
          prepare: () => Promise.reject(new FerryError('disk-full.volume')),
          cancel() {},
        },
        addFolderShapes() {},
        adopt: async (rows: Attachment[]) => void this.rows.push(...rows),
      },
    } as unknown as CodeOptions);
  }

  get views() {
    return [this.sender.transfers$.value[0]!, this.receiver.transfers$.value[0]!] as const;
  }

  async until(isDone: () => boolean) {
    while (!isDone()) await vi.advanceTimersByTimeAsync(50);
  }

  async offer(contents: Uint8Array[]) {
    const picked = contents.map((bytes) => ({
      name: 'same.bin',
      size: bytes.length,
      folder: [],
      blob: new Blob([bytes.slice()]),
    }));
    await this.sender.send(picked);
    const id = this.receiver.receive(this.codes.at(-1)!);
    await this.until(() => this.views[1].stage.status === 'deciding');
    return id;
  }

  ended() {
    return this.until(() => !this.views.some(isUnderWay));
  }

  hashes() {
    return this.rows.map(({ relativePath }) => sha256(this.sealed.get(relativePath)!));
  }
}

it('delivers every byte once, wherever the connection drops', async () => {
  const sizes = fc.array(fc.constantFrom(0, 1, 64 * KIB, 200 * KIB, MIB + 1), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(sizes, fc.array(fc.integer({ min: 2, max: 40 }), { maxLength: 6 }), async (lengths, cuts) => {
      const world = new World();
      const contents = lengths.map((length, index) => noise(length, index + 1));
      await world.receiver.accept(await world.offer(contents));
      let frames = 0;
      world.onFrame = () => !cuts.includes(++frames);
      await world.ended();
      expect(world.views.map(({ stage }) => stage.status)).toEqual(['completed', 'completed']);
      expect(world.hashes()).toEqual(contents.map(sha256));
      expect(world.views[0].phrase).toBe(world.views[1].phrase);
      vi.clearAllTimers();
    }),
    { seed: 1, numRuns: 60 },
  );
});

it('keeps only the whole files when a byte is altered on the way', async () => {
  const world = new World();
  const contents = [noise(10), noise(64 * KIB)];
  world.onFrame = (frame) => frame.length < 64 * KIB || !!frame.fill(0, -1);
  await world.receiver.accept(await world.offer(contents));
  await world.ended();
  const damaged = { code: 'corrupt.by-code', params: { name: 'same.bin' } };
  expect(world.views.map(({ stage }) => stage.problem)).toMatchObject([
    { params: { by: 'receiver', cause: damaged } },
    damaged,
  ]);
  expect([world.hashes(), world.sealed.size, world.drafts.size]).toEqual([[sha256(contents[0]!)], 1, 0]);
});

it('checks for room first, pauses while the disk is full, and goes on when there is room', async () => {
  const world = new World();
  const bytes = noise(3 * MIB);
  const id = await world.offer([bytes]);
  world.room = MIB;
  await expect(world.receiver.accept(id)).rejects.toFailSaying('The disk is full.');
  world.room = Infinity;
  await world.receiver.accept(id);
  world.room = 0;
  await world.until(() => world.views[1].stage.status === 'disk-full');
  await vi.advanceTimersByTimeAsync(20 * 60_000);
  expect(world.views.map(({ stage }) => stage.status)).toEqual(['moving', 'disk-full']);
  world.room = Infinity;
  await world.ended();
  expect(world.hashes()).toEqual([sha256(bytes)]);
});

it('stops without waiting for a timer, tells the sender why, and leaves no half-written file', async () => {
  const world = new World();
  await world.receiver.accept(await world.offer([noise(6 * MIB)]));
  world.onFrame = () => {
    if (world.drafts.size > 0) world.room = 0;
    return true;
  };
  await world.until(() => world.views[1].stage.status === 'disk-full');
  await world.receiver.stop();
  expect([world.views[1].stage.status, world.drafts.size]).toEqual(['cancelled', 0]);
  await world.ended();
  expect(world.views[0].stage).toMatchObject({ reason: { params: { cause: { code: 'cancelled.app-closed' } } } });
});

it('draws another code when one is taken, four times at most', async () => {
  const world = new World();
  world.takenCodes = 7;
  await expect(world.offer([noise(1)])).rejects.toFailSaying('no free code');
  expect(world.codes).toHaveLength(4);
  await world.offer([noise(1)]);
  expect([new Set(world.codes).size, world.views[0].code]).toEqual([8, world.codes[7]]);
});

it.each(['upload', 'download'] as const)('shares the %s limit with every other transfer', async (direction) => {
  const world = new World();
  world.settings$.next({ ...world.settings$.value, [`${direction}Limit`]: MIB });
  const id = await world.offer([new Uint8Array(KIB)]);
  world.limiters[direction].reserve(6 * MIB);
  const start = performance.now();
  await world.receiver.accept(id);
  await world.ended();
  expect(world.views.map(({ stage }) => stage.status)).toEqual(['completed', 'completed']);
  expect(performance.now() - start).toBeGreaterThanOrEqual(5000);
});
