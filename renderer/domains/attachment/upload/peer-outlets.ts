import { filter, Subscription, type Observable } from 'rxjs';
import { randomHex } from '../../../../shared-kernel/ids';
import { MAX_PARALLEL_CONNECTIONS } from '../../../../shared-kernel/limits';
import type { PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import type { PeerLink } from '../../network/peer-link';
import type { Connection } from '../../network/ports';
import { stunServersIn } from '../../network/stun-servers';
import type { Timers } from '../../runtime/timers';
import type { DirectLanes, FileStore } from '../ports';
import { channelOutlet, laneOutlet, type Outlet } from './outlets';

/** The connections that a peer may use, two lanes, and a few that it is still closing. */
const MAX_PIPES = MAX_PARALLEL_CONNECTIONS + 6;
const PUNCHES = { most: 10, withinMs: 60_000 };

export interface OutletOptions {
  store: FileStore;
  limiter: RateLimiter;
  timers: Timers;
  /** Undefined where there are none, or they are turned off. */
  lanes(): DirectLanes | undefined;
  /** The person has just turned them on or off. */
  lanesSwitched$: Observable<unknown>;
  isBlocked(peerId: string): boolean;
}

interface Pipe {
  outlet: Outlet;
  life: Subscription;
  connection?: Connection;
  /** Our own name for a lane, so that no peer can name another's. */
  laneId?: string;
  /** A lane has been dialled. Each gets one try. */
  dialled?: boolean;
}

/** Our ends of the pipes that one peer opens to download from us. Uploads owns it, and it lives as long as the link. */
export class PeerOutlets {
  private readonly own: Outlet;
  private readonly pipes = new Map<string, Pipe>();
  private punchedAt: number[] = [];

  constructor(
    private readonly link: PeerLink,
    private readonly options: OutletOptions,
  ) {
    this.own = channelOutlet(link.connection, options);
    link.messages$.subscribe((message) => {
      if (message.type === 'pipe-signal') this.onSignal(message);
      if (message.type === 'pipe-close') this.pipes.get(message.pipe)?.life.unsubscribe();
      if (message.type === 'lane-request') this.onLaneRequest(message).catch(() => this.refuse(message.pipe));
      if (message.type === 'udp-request') this.onUdpRequest(message).catch(() => this.refuse(message.pipe));
    });
    link.closed$.subscribe(() => [...this.pipes.values()].forEach(({ life }) => life.unsubscribe()));
  }

  outlet(pipe: string | undefined): Outlet | undefined {
    return pipe === undefined ? this.own : this.pipes.get(pipe)?.outlet;
  }

  private onSignal({ pipe, signal }: PeerMessageOf<'pipe-signal'>): void {
    if (signal.type === 'offer' && !this.pipes.has(pipe)) {
      if (!this.hasRoom()) return this.refuse(pipe);
      const life = this.lifeOf(pipe);
      const connection = this.link.openConnection('answer', {
        onSignal: (answer) => this.link.send({ type: 'pipe-signal', pipe, signal: answer }),
        onOpen: () => undefined,
        onClose: () => life.unsubscribe(),
      });
      life.add(() => connection.close());
      this.pipes.set(pipe, {
        life,
        connection,
        outlet: channelOutlet(connection, this.options),
      });
    }
    this.pipes.get(pipe)?.connection?.acceptSignal(signal);
  }

  private async onLaneRequest({ pipe, fingerprint, port }: PeerMessageOf<'lane-request'>): Promise<void> {
    const lanes = this.options.lanes();
    const known = this.pipes.get(pipe);
    if (!lanes) return this.refuse(pipe);
    const laneId = known?.laneId ?? randomHex(16);
    const lane = { laneId, fingerprint };
    if (port !== undefined) {
      if (!known?.laneId || known.dialled) return this.refuse(pipe);
      known.dialled = true;
      const { address } = await this.link.connection.path();
      return address && !known.life.closed ? lanes.api['lane-dial']({ ...lane, address, port }) : this.refuse(pipe);
    }
    if (known || !this.hasRoom()) return this.refuse(pipe);
    this.addLane(pipe, laneId, lanes);
    const [own, listening] = await Promise.all([lanes.api['lane-fingerprint'](), lanes.api['lane-listen'](lane)]);
    this.link.send({ type: 'lane-listening', pipe, fingerprint: own, port: listening });
  }

  private async onUdpRequest({ pipe, offer }: PeerMessageOf<'udp-request'>): Promise<void> {
    const { link, options } = this;
    const lanes = options.lanes();
    if (!lanes || this.pipes.has(pipe) || !this.hasRoom() || !this.mayPunch()) return this.refuse(pipe);
    const laneId = randomHex(16);
    const life = this.addLane(pipe, laneId, lanes);
    const { address } = await link.connection.path();
    if (!address || life.closed) return life.unsubscribe();
    const own = await lanes.api['udp-bind']({ laneId, address, stun: stunServersIn(link.iceServers()) });
    if (life.closed) return;
    link.send({ type: 'udp-ready', pipe, offer: own });
    await lanes.api['udp-punch']({ laneId, offer });
  }

  /** Each try sends only a few probes, but a peer that could ask without end would make a stream of them. */
  private mayPunch(): boolean {
    const now = this.options.timers.elapsed();
    this.punchedAt = this.punchedAt.filter((at) => now - at < PUNCHES.withinMs);
    return this.punchedAt.length < PUNCHES.most && this.punchedAt.push(now) > 0;
  }

  private addLane(pipe: string, laneId: string, lanes: DirectLanes): Subscription {
    const life = this.lifeOf(pipe);
    this.pipes.set(pipe, { life, laneId, outlet: laneOutlet(laneId, lanes, this.options.limiter) });
    life.add(
      lanes.events$
        .pipe(filter((event) => event.type === 'lane-closed' && event.laneId === laneId))
        .subscribe(() => life.unsubscribe()),
    );
    life.add(this.options.lanesSwitched$.subscribe(() => life.unsubscribe()));
    life.add(() => void lanes.api['lane-close']({ laneId }).catch(() => undefined));
    return life;
  }

  private hasRoom(): boolean {
    return this.pipes.size < MAX_PIPES && !this.options.isBlocked(this.link.peerId);
  }

  private lifeOf(pipe: string): Subscription {
    return new Subscription(() => {
      this.pipes.delete(pipe);
      this.link.send({ type: 'pipe-close', pipe });
    });
  }

  private refuse(pipe: string): void {
    const known = this.pipes.get(pipe);
    if (known) known.life.unsubscribe();
    else this.link.send({ type: 'pipe-close', pipe });
  }
}
