import { MAX_MEMBERS_ONLINE } from '../shared-kernel/limits';
import type { ServerEnvelope } from '../shared-kernel/wire/signaling';
import { TOPIC_BURST_SECONDS } from './server-limits';
import { TokenBucket } from './token-bucket';

export type Signal = Extract<ServerEnvelope, { type: 'signal' }>;

export interface Member {
  readonly id: string;
  send(envelope: ServerEnvelope): void;
  /** The member is not, or is no longer, in the topic, because it is full. */
  turnAway(topic: string): void;
}

/** The other instances of a server, when there are any. They answer through `setRemote`, `trim` and `deliver`. */
export interface Cluster {
  /** The members of a topic on this instance have changed. */
  announce(topic: string, peers: string[]): void;
  forward(instance: string, to: string, signal: Signal): void;
}

interface Topic {
  local: Map<string, { member: Member; joinedAt: number }>;
  /** The instance that each other member is connected to. */
  remote: Map<string, string>;
  signals: TokenBucket;
}

/** An instance hears of members elsewhere a moment after its own first member joins, so a new seat is provisional. */
const PROVISIONAL_SEAT_MS = 1000;

const sizeOf = (topic: Topic): number => topic.local.size + topic.remote.size;

/** Who is in each topic, and the passing of signals between them. A server has one until it closes. */
export class Topics {
  cluster: Cluster | undefined;
  private readonly topics = new Map<string, Topic>();

  constructor(private readonly signalsPerSecond: number) {}

  get size(): number {
    return this.topics.size;
  }

  join(name: string, member: Member): void {
    const topic: Topic = this.topics.get(name) ?? {
      local: new Map(),
      remote: new Map(),
      signals: new TokenBucket(this.signalsPerSecond, TOPIC_BURST_SECONDS),
    };
    if (!topic.local.has(member.id)) {
      if (sizeOf(topic) >= MAX_MEMBERS_ONLINE) return member.turnAway(name);
      tell(topic, { type: 'peer-joined', topic: name, peer: member.id });
      topic.local.set(member.id, { member, joinedAt: performance.now() });
      this.topics.set(name, topic);
      this.cluster?.announce(name, [...topic.local.keys()]);
    }
    const peers = [...topic.local.keys(), ...topic.remote.keys()].filter((id) => id !== member.id);
    member.send({ type: 'joined', topic: name, peers });
  }

  leave(name: string, member: Member): void {
    const topic = this.topics.get(name);
    if (!topic?.local.delete(member.id)) return;
    tell(topic, { type: 'peer-left', topic: name, peer: member.id });
    if (topic.local.size === 0) this.topics.delete(name);
    this.cluster?.announce(name, [...topic.local.keys()]);
  }

  relay(to: string, signal: Signal, cost: number, now: number): 'relayed' | 'absent' | 'rate-limited' {
    const topic = this.topics.get(signal.topic);
    if (!topic?.local.has(signal.from)) return 'absent';
    if (!topic.signals.take(cost, now)) return 'rate-limited';
    if (this.deliver(to, signal)) return 'relayed';
    const instance = topic.remote.get(to);
    if (instance === undefined) return 'absent';
    this.cluster?.forward(instance, to, signal);
    return 'relayed';
  }

  deliver(to: string, signal: Signal): boolean {
    const seat = this.topics.get(signal.topic)?.local.get(to);
    seat?.member.send(signal);
    return seat !== undefined;
  }

  /** Replaces all that is known of one other instance's members in a topic. */
  setRemote(name: string, instance: string, peers: readonly string[]): void {
    const topic = this.topics.get(name);
    if (!topic) return;
    for (const [peer, owner] of topic.remote) {
      if (owner !== instance || peers.includes(peer)) continue;
      topic.remote.delete(peer);
      tell(topic, { type: 'peer-left', topic: name, peer });
    }
    for (const peer of peers) {
      if (topic.local.has(peer)) continue;
      if (!topic.remote.has(peer)) tell(topic, { type: 'peer-joined', topic: name, peer });
      topic.remote.set(peer, instance);
    }
  }

  /** Takes back the newest seats here, if what was learned of other instances shows that there was no room. */
  trim(name: string): void {
    const topic = this.topics.get(name);
    if (!topic) return;
    for (const { member, joinedAt } of [...topic.local.values()].reverse()) {
      if (sizeOf(topic) <= MAX_MEMBERS_ONLINE || performance.now() - joinedAt > PROVISIONAL_SEAT_MS) break;
      this.leave(name, member);
      member.turnAway(name);
    }
  }
}

function tell(topic: Topic, envelope: ServerEnvelope): void {
  for (const { member } of topic.local.values()) member.send(envelope);
}
