import { interval, takeUntil, timer, type Observable, type Subscription } from 'rxjs';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { MIB, WATCHDOG_MS } from '../../../../shared-kernel/limits';
import type { PeerLink } from '../../network/peer-link';
import type { ConnectionPath } from '../../network/ports';
import type { Timers } from '../../runtime/timers';
import type { DirectLanes, FileStore, Source } from '../ports';
import { SAMPLE_MS, smoothed } from '../speed';
import { PATH_REFRESH_MS, routeOf } from './connection-route';
import { govern, LONG_ROUND_TRIP_MS, startGovernor, type Governor } from './connection-governor';
import { openExtraConnection, openTcpLane, openUdpLane, type PipeEvents } from './extra-pipe';
import { channelInlet } from './inlets';
import { race, startRace, type LaneKind, type LaneRace } from './lane-race';
import { PipeSource, type PeerContext, type PipeOptions } from './pipe-source';

const LANES = [
  { kind: 'tcp', capability: 'direct-lane', open: openTcpLane, maxCredit: 256 },
  { kind: 'udp', capability: 'udp-lane', open: openUdpLane, maxCredit: 512 },
] as const;
const CHANNEL_CREDIT = 16;
/** On a short link, more than this only queues inside Chromium, where chat has to wait behind it. */
const SHORT_LINK_CREDIT = { shared: 4, each: 2 };
/** Less than this is over before another pipe could open. */
const WORTH_A_PIPE_BYTES = 2 * MIB;
const WORTH_A_PIPE_REQUESTS = 16;
const IDLE_MS = 10_000;
const RETRY_MS = 30_000;
/** A lane that broke after carrying data for this long is likely to open again at once, as after a NAT's restart. */
const PROVEN_MS = 5000;
/** The lane that lost a race gets another, since a link changes. */
const REMATCH_MS = 60_000;
/** A TCP lane on a long link that is slower than this is losing packets, and parallel connections may beat it. */
const SLOW_LANE = { rate: 4 * MIB, afterMs: 2000 };
/** How long a lane gets to open before WebRTC connections are made in its place. */
const LANE_HEAD_START_MS = 750;

export interface PeerSourcesOptions {
  store: FileStore;
  timers: Timers;
  /** Undefined where there are none, or they are turned off. */
  lanes(): DirectLanes | undefined;
  /** The person has just turned them on or off. */
  lanesSwitched$: Observable<unknown>;
  onChange(): void;
}

interface Extra {
  kind: LaneKind | 'connection';
  life: Subscription;
  source?: PipeSource;
  /** It takes no new requests, and closes when it has answered those that it has. */
  retired: boolean;
  ageMs: number;
  /** Since the last tick. */
  bytes: number;
  /** Its age when it last brought any. */
  workedMs: number;
}

/**
 * The pipes from one peer. The link's own connection carries files only until a better pipe is up, which keeps chat
 * out of their queue; it is also what remains when all others fail. Holders owns it, and it lives as long as the link.
 */
export class PeerSources {
  /** The link's own connection. */
  readonly own: PipeSource;
  private readonly context: PeerContext;
  private readonly extras = new Set<Extra>();
  private readonly retryAt = { tcp: 0, udp: 0, connection: 0 };
  /** Under way while both lanes are open, and over while only its winner is. */
  private race: LaneRace | undefined;
  private path: ConnectionPath | undefined;
  /** The shortest round trip seen, since a transfer's own queues lengthen it. An unmeasured link counts as long. */
  private roundTripMs = Infinity;
  private governor: Governor | undefined;
  private ticks: Subscription | undefined;
  private burst = { requests: 0, worthPipes: false, idleMs: 0, bytes: 0, rate: 0 };
  private closed = false;

  constructor(
    private readonly link: PeerLink,
    holder: string,
    private readonly options: PeerSourcesOptions,
  ) {
    let requestId = 0;
    this.context = {
      link,
      holder,
      nextRequestId: () => requestId++ >>> 0,
      onDemand: (remaining) => this.onDemand(remaining),
      onBytes: (bytes) => (this.burst.bytes += bytes),
    };
    this.own = new PipeSource(this.context, {
      route: 'webrtc',
      maxCredit: CHANNEL_CREDIT,
      inlet: channelInlet(link.connection, options.store),
    });
    // Making the certificate would otherwise be the first thing that a download waits for.
    if (link.can('direct-lane'))
      options
        .lanes()
        ?.api['lane-fingerprint']()
        .catch(() => undefined);
    options.lanesSwitched$.pipe(takeUntil(link.closed$)).subscribe(() => {
      for (const { kind, life } of [...this.extras]) if (kind !== 'connection') life.unsubscribe();
      this.retryAt.tcp = this.retryAt.udp = 0;
    });
    link.closed$.subscribe(() => {
      this.closed = true;
      this.rest();
      this.own.close();
    });
  }

  sources(): Source[] {
    const waiting = this.race?.phase === 'tcp-alone' ? 'udp' : undefined;
    const extras = [...this.extras].flatMap(({ kind, source, retired }) =>
      source && !retired && kind !== waiting ? [source] : [],
    );
    return this.closed ? [] : extras.length > 0 ? extras : [this.own];
  }

  notFound(requestId: number): void {
    const error = new FerryError('not-found.part');
    for (const source of this.all()) source.fail(error, requestId);
  }

  private all(): PipeSource[] {
    return [this.own, ...[...this.extras].flatMap(({ source }) => source ?? [])];
  }

  private onDemand(remaining: number): void {
    const { burst } = this;
    burst.idleMs = 0;
    burst.worthPipes ||= remaining >= WORTH_A_PIPE_BYTES || ++burst.requests >= WORTH_A_PIPE_REQUESTS;
    if (this.ticks) return;
    this.ticks = interval(SAMPLE_MS, this.options.timers).subscribe(() => this.tick());
    this.ticks.add(timer(0, PATH_REFRESH_MS, this.options.timers).subscribe(() => void this.readPath()));
  }

  private async readPath(): Promise<void> {
    const path = await this.link.connection.path();
    if (!this.ticks) return;
    const isFirst = !this.path;
    this.path = path;
    this.roundTripMs = Math.min(isFirst ? Infinity : this.roundTripMs, path.roundTripMs ?? Infinity);
    for (const source of this.all()) if (source.route !== 'direct') source.route = routeOf(path);
    if (isFirst) this.adjust();
  }

  /** Counts ticks rather than time, so that a freeze of our own does not set the watchdog off. */
  private tick(): void {
    const { burst } = this;
    const busy = this.all().some((source) => source.busy);
    if (this.own.hasStalled(SAMPLE_MS)) this.own.fail(new FerryError('stalled.holder'));
    if (busy) this.runRace();
    for (const extra of [...this.extras]) {
      extra.ageMs += SAMPLE_MS;
      if (extra.bytes > 0) extra.workedMs = extra.ageMs;
      extra.bytes = 0;
      if (extra.source?.hasStalled(SAMPLE_MS) || (extra.retired && !extra.source?.busy)) extra.life.unsubscribe();
    }
    const open = this.live('connection').filter(({ source }) => source).length;
    if (this.governor && busy)
      this.governor = govern(this.governor, { elapsedMs: SAMPLE_MS, bytes: burst.bytes, open });
    burst.rate = smoothed(burst.rate, burst.bytes, SAMPLE_MS);
    burst.bytes = 0;
    if (busy) this.adjust();
    else if ((burst.idleMs += SAMPLE_MS) >= IDLE_MS) this.rest();
  }

  private runRace(): void {
    const [[tcp], [udp]] = [this.live('tcp'), this.live('udp')];
    if (!this.race || !tcp || !udp || this.race.phase === 'over') return;
    const before = this.race.phase;
    this.race = race(this.race, { elapsedMs: SAMPLE_MS, bytes: { tcp: tcp.bytes, udp: udp.bytes } });
    if (this.race.phase === 'over') {
      // Closed at once: what it still owes would come sooner by the winner.
      const loser = { tcp, udp }[this.race.loser];
      this.retire([loser]);
      loser.life.unsubscribe();
      this.retryAt[loser.kind] = this.options.timers.elapsed() + REMATCH_MS;
    }
    if (this.race.phase !== before) this.options.onChange();
  }

  private adjust(): void {
    const { path, link } = this;
    if (!path || !this.burst.worthPipes) return;
    const lanes = this.options.lanes();
    const { address } = path;
    for (const { kind, capability, open, maxCredit } of LANES) {
      if (!lanes || !address || !link.can(capability) || this.live(kind).length > 0 || !this.mayOpen(kind)) continue;
      this.open(kind, { route: 'direct', maxCredit, hashSource: this.own }, (events) =>
        open(link, lanes, address, this.options.timers, events),
      );
    }

    const wanted = link.can('parallel') && !this.laneSuffices();
    this.governor = wanted ? (this.governor ?? startGovernor(this.roundTripMs)) : undefined;
    const connections = this.live('connection');
    const target = this.governor?.target ?? 0;
    const share = Math.max(SHORT_LINK_CREDIT.each, SHORT_LINK_CREDIT.shared / Math.max(1, target));
    const maxCredit = this.roundTripMs < LONG_ROUND_TRIP_MS ? share : CHANNEL_CREDIT;
    for (const { source } of connections) if (source) source.maxCredit = maxCredit;
    this.retire(connections.slice(target));
    for (let count = connections.length; count < target && this.mayOpen('connection'); count++) {
      this.open('connection', { route: this.own.route, maxCredit }, (events) =>
        openExtraConnection(link, this.options.store, this.options.timers, events),
      );
    }
  }

  private laneSuffices(): boolean {
    const [[tcp], [udp]] = [this.live('tcp'), this.live('udp')];
    // Loss does not slow it, so more connections could only lengthen the link's queue.
    if (udp?.source) return true;
    if (!tcp?.source) return !this.governor && [tcp, udp].some((lane) => lane && lane.ageMs < LANE_HEAD_START_MS);
    if (this.roundTripMs < LONG_ROUND_TRIP_MS) return true;
    return !this.governor && (tcp.ageMs < SLOW_LANE.afterMs || this.burst.rate > SLOW_LANE.rate);
  }

  private open(
    kind: Extra['kind'],
    traits: Omit<PipeOptions, 'inlet'>,
    start: (events: PipeEvents) => Subscription,
  ): void {
    const life = start({
      onOpen: (pipe, inlet) => {
        const onBytes = (bytes: number): void => {
          extra.bytes += bytes;
          this.context.onBytes(bytes);
        };
        extra.source = new PipeSource({ ...this.context, onBytes }, { ...traits, pipe, inlet });
        if (kind !== 'connection' && LANES.every((lane) => this.live(lane.kind)[0]?.source))
          this.race = startRace(this.roundTripMs);
        this.options.onChange();
      },
      onClose: () => {
        this.extras.delete(extra);
        if (!extra.retired) this.onLost(extra);
        extra.source?.close();
      },
    });
    const extra: Extra = { kind, life, retired: false, ageMs: 0, bytes: 0, workedMs: 0 };
    this.extras.add(extra);
  }

  private onLost({ kind, source, workedMs, ageMs }: Extra): void {
    const hadStalled = ageMs - workedMs >= WATCHDOG_MS;
    const isProven = kind !== 'connection' && workedMs >= PROVEN_MS && !hadStalled;
    this.retryAt[kind] = isProven ? 0 : this.options.timers.elapsed() + RETRY_MS;
    if (kind !== 'connection' && source) this.endRace();
  }

  /** With the winner gone, the loser need not wait for its rematch. */
  private endRace(): void {
    if (this.race?.phase === 'over') this.retryAt[this.race.loser] = 0;
    this.race = undefined;
  }

  private mayOpen(kind: Extra['kind']): boolean {
    return this.options.timers.elapsed() >= this.retryAt[kind];
  }

  private live(kind: Extra['kind']): Extra[] {
    return [...this.extras].filter((extra) => extra.kind === kind && !extra.retired);
  }

  private retire(extras: readonly Extra[]): void {
    for (const extra of extras) extra.retired = true;
  }

  private rest(): void {
    this.ticks?.unsubscribe();
    this.ticks = this.governor = this.path = undefined;
    this.burst = { requests: 0, worthPipes: false, idleMs: 0, bytes: 0, rate: 0 };
    this.endRace();
    this.retire([...this.extras]);
    for (const { life } of [...this.extras]) life.unsubscribe();
  }
}
