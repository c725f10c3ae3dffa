import { startFileEngine } from '../../node-platform/file-engine/file-engine';
import { openProfile } from '../../node-platform/open-profile';
import { createEngine } from '../../renderer/domains/relay/engine/create-engine';
import { startFerry } from '../../renderer/domains/start-ferry';
import { enginePorts } from '../../renderer/infrastructure/desktop/engine-ports';
import { httpPost } from '../../renderer/infrastructure/relay/http-post';
import { engineContract } from '../../shared-kernel/ipc/desktop-contract';
import { recordsContract } from '../../shared-kernel/ipc/records-contract';
import { vaultContract } from '../../shared-kernel/ipc/vault-contract';
import { createIdOf } from '../../shared-kernel/relay/fragment';
import type { Peer } from './peer';
import { asWork, idle } from './virtual-time';

const NEVER = new Promise<never>(() => undefined);
const NO_KEYRING = { isReal: () => false };
const idOf = await createIdOf();

/** One run of a peer's app: the real `startFerry` on a real profile, from its start until it stops or is killed. */
export class PeerProcess {
  readonly profile;
  ferry;
  private stopDomains: () => Promise<void>;
  private alive = true;

  constructor(private readonly peer: Peer) {
    const site = { webRoot: peer.folder, version: '0.0.0' };
    this.profile = openProfile({ folder: peer.folder, startEngine: startFileEngine, keyring: NO_KEYRING, site });
  }

  async start() {
    const { peer, profile } = this;
    const { time, wire } = peer.world;
    const { domainApi, events$ } = profile.engine;
    const { store, lanes } = enginePorts({ api: this.port(engineContract, domainApi), events$ });
    const log = (message, error) => this.alive && peer.logged.push({ message, error });
    const platform = {
      records: this.port(recordsContract, profile.records),
      vault: this.port(vaultContract, profile.vault),
      store,
      lanes: peer.options.lanes ? lanes : undefined,
      clock: time.clockOf(this, () => peer.clockSkewMs),
      defaultServer: 'http://127.0.0.1:1',
      log,
    };
    const openEngine = (pace) =>
      createEngine({ store: store.api, pace, post: this.post(), idOf, clock: platform.clock });
    const { ferry, stop } = await startFerry(platform, wire.realtimeFor(peer), wire.codes.networkFor(peer), openEngine);
    this.ferry = ferry;
    this.stopDomains = stop;
  }

  /** Fails if the domains leave a timer, or call a port after their `stop()` has resolved. */
  async stop() {
    const { world, calls, name } = this.peer;
    await world.finish(this.stopDomains());
    const before = new Map(calls);
    await idle();
    const late = [...calls].filter(([call, count]) => before.get(call) !== count).map(([call]) => call);
    const timers = world.time.countOf(this);
    await this.kill();
    if (timers > 0 || late.length > 0) throw new Error(`${name} left ${timers} timers, and calls to: ${late}`);
  }

  /** From this moment nothing more is sent or written, and no call returns. */
  die() {
    if (!this.alive) return;
    this.alive = false;
    this.peer.world.time.cancelAllOf(this);
    this.peer.world.wire.cut(this.peer);
  }

  async kill() {
    this.die();
    await idle();
    await this.profile.close();
    this.peer.world.time.cancelAllOf(this);
  }

  /** Checks and copies each call as IPC does, and lets a test stand in its way. */
  private port(contract, api) {
    const call = (name) => async (input) => {
      if (!this.alive) return NEVER;
      const { calls, interceptors } = this.peer;
      calls.set(name, (calls.get(name) ?? 0) + 1);
      const parsed = contract[name].input.parse(structuredClone(input));
      // A read that waits for a download is waiting for time to pass, and so must not hold it still.
      const real = (given = parsed) => (given?.wait ? api[name](given) : asWork(api[name](given)));
      const [outcome] = await Promise.allSettled([(interceptors[name] ?? ((_, run) => run()))(parsed, real)]);
      if (!this.alive) return NEVER;
      if (outcome.status === 'rejected') throw outcome.reason;
      return structuredClone(outcome.value);
    };
    return Object.fromEntries(Object.keys(contract).map((name) => [name, call(name)]));
  }

  /** Reaches the world's own relays, and nothing else. Each answer is read whole, so that it is one piece of work. */
  private post() {
    const post = httpPost();
    return async (request) => {
      if (!this.alive) return NEVER;
      const { world, requests, reachesRelays } = this.peer;
      requests.push(request.url);
      if (!reachesRelays || !world.relays.some(({ url }) => request.url.startsWith(`${url}/`)))
        throw new TypeError('fetch failed');
      const read = async ({ status, body }) => ({
        status,
        body: ReadableStream.from(await Array.fromAsync(body, (chunk) => chunk.slice())),
      });
      const response = await asWork(post(request).then(read));
      return this.alive ? response : NEVER;
    };
  }
}
