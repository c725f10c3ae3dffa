import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { testRelay } from '../../relay-server/testing/test-relay';
import { FakeWire } from './fake-wire';
import { Peer, type PeerOptions } from './peer';
import { Random } from './seeded-random';
import { VirtualTime } from './virtual-time';

const PATIENCE_MS = 120_000;
/** Every flush is real, and costs nothing here. */
const SCRATCH = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();

/** Real peers and relays in this process, on a fake wire and in virtual time. It lasts as long as its test. */
export class World {
  readonly time = new VirtualTime();
  readonly random: Random;
  readonly wire: FakeWire;
  readonly peers: Peer[] = [];
  readonly relays: Awaited<ReturnType<typeof testRelay>>[] = [];
  private readonly root = mkdtempSync(join(SCRATCH, 'ferry-world-'));
  private folders = 0;

  constructor(seed: number | string = 1) {
    this.random = new Random(seed);
    this.wire = new FakeWire(this.time, new Random(`${seed}:wire`));
    onTestFinished(() => this.end());
  }

  newFolder() {
    return join(this.root, String(++this.folders));
  }

  /** A running app, past its first run. */
  async peer(name: string, options: PeerOptions = {}) {
    const peer = new Peer(this, name, this.newFolder(), options);
    this.peers.push(peer);
    await peer.start();
    if (!options.from) await peer.set({ displayName: name });
    return peer;
  }

  /** New people, all online in one new room. */
  async roomOf(...names: string[]) {
    const people: Peer[] = [];
    for (const name of names) people.push(await this.peer(name));
    const room = await this.room(...people);
    return { room, people };
  }

  async room(first: Peer, ...others: Peer[]) {
    const id = await this.finish(first.ferry.rooms.create('Room'));
    for (const peer of others) await this.join(peer, first, id);
    const all = [first, ...others];
    const seesAll = (peer: Peer) => all.every((other) => peer.conversation(id).members[other.id]?.name);
    await this.until(() => all.every(seesAll));
    return id;
  }

  async join(peer: Peer, inviter: Peer, id: string) {
    await this.finish(peer.ferry.rooms.join(await inviter.ferry.rooms.inviteLink(id)));
  }

  /** A real relay on loopback that keeps this world's time. Its tokens are `one` and `two`. */
  async relay(...args: string[]) {
    const relay = await testRelay(...args);
    Object.defineProperty(relay.clock, 'now', { get: () => this.time.now });
    this.relays.push(relay);
    return relay;
  }

  async pass(ms: number) {
    await this.time.pass(ms);
  }

  /** Moves every calendar on, without running the timers in between. */
  skip(ms: number) {
    this.time.epoch += ms;
  }

  async until(done: () => unknown, ms = PATIENCE_MS) {
    if (!(await this.time.pass(ms, done))) throw new Error(`Not true after ${ms / 1000} s: ${done}`);
  }

  /** Lets time pass until the promise has settled. */
  async finish<T>(promise: Promise<T>, ms = PATIENCE_MS): Promise<T> {
    let settled = false;
    const note = () => (settled = true);
    promise.then(note, note);
    await this.until(() => settled, ms);
    return promise;
  }

  /** Lets time pass until the peers have said nothing to each other, pings aside, for `quietMs`. */
  async settle(quietMs = 5000, ms = PATIENCE_MS) {
    for (let waited = 0, frames = -1; frames !== this.wire.traffic.frames; waited += quietMs) {
      if (waited > ms)
        throw new Error(`The peers were still talking after ${ms / 1000} s:\n${this.wire.lastFrames.join('\n')}`);
      frames = this.wire.traffic.frames;
      await this.pass(quietMs);
    }
  }

  private async end() {
    try {
      for (const peer of this.peers) await peer.stop();
    } finally {
      for (const peer of this.peers) await peer.crash();
      rmSync(this.root, { recursive: true, force: true });
    }
  }
}
