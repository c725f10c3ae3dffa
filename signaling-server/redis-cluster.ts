import { setTimeout as delay } from 'node:timers/promises';
import * as z from 'zod';
import { parseJson } from '../shared-kernel/json';
import { RedisSession } from './redis-session';
import type { Cluster, Signal, Topics } from './topics';

// The version is in the channels' names, so instances that can't understand each other never meet.
const BEATS_CHANNEL = 'ferry:v1:beats';
const topicChannel = (topic: string): string => `ferry:v1:topic:${topic}`;
const instanceChannel = (instance: string): string => `ferry:v1:instance:${instance}`;

const DEFAULT_BEAT_MS = 1000;
const MISSED_BEATS_TO_GIVE_UP = 6;

const messageSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('beat'), instance: z.string() }),
  // All of one instance's members in a topic. With `ask`, the others answer with theirs.
  z.object({
    type: z.literal('roster'),
    instance: z.string(),
    topic: z.string(),
    peers: z.array(z.string()),
    ask: z.boolean(),
  }),
  z.object({
    type: z.literal('signal'),
    to: z.string(),
    signal: z.object({ type: z.literal('signal'), topic: z.string(), from: z.string(), payload: z.string() }),
  }),
]);
type Message = z.infer<typeof messageSchema>;

export interface RedisClusterOptions {
  url: string;
  beatMs?: number;
  /** Called when Redis is reached, and with the cause when it is lost or can't be reached at first. */
  onStatus(status: { up: true } | { up: false; cause: string }): void;
}

/**
 * Shares topics between instances by publish and subscribe alone. Redis stores nothing, so there is nothing to go
 * stale or to restore: each new session takes a new name, says who is here and asks who is elsewhere.
 */
export class RedisCluster implements Cluster {
  private readonly rosters = new Map<string, string[]>();
  /** Beats since each instance was last heard, this one included. */
  private readonly missedBeats = new Map<string, number>();
  /** Instances given up for dead during this session. */
  private readonly silenced = new Set<string>();
  private readonly timer: NodeJS.Timeout;
  private readonly beatMs: number;
  private session: RedisSession | undefined;
  private state: 'starting' | 'up' | 'down' | 'closed' = 'starting';

  constructor(
    private readonly topics: Topics,
    private readonly options: RedisClusterOptions,
  ) {
    this.beatMs = options.beatMs ?? DEFAULT_BEAT_MS;
    this.connect();
    this.timer = setInterval(() => this.beat(), this.beatMs);
  }

  announce(topic: string, peers: string[]): void {
    const isNew = !this.rosters.has(topic);
    if (peers.length > 0) this.rosters.set(topic, peers);
    else this.rosters.delete(topic);
    if (this.state !== 'up') return;
    if (isNew) return this.enter(topic);
    this.publishRoster(topic, false);
    if (peers.length === 0) this.session?.unsubscribe(topicChannel(topic));
  }

  forward(instance: string, to: string, signal: Signal): void {
    this.publish(instanceChannel(instance), { type: 'signal', to, signal });
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.state = 'closed';
    await Promise.race([this.session?.flush(), delay(this.beatMs, undefined, { ref: false })]);
    this.session?.end('The server is shutting down');
  }

  private connect(): void {
    const session = new RedisSession(this.options.url, {
      ready: () => session.subscribe([BEATS_CHANNEL, instanceChannel(session.name)], () => this.comeUp()),
      message: (text) => this.receive(text),
      ended: (cause) => this.goDown(cause),
    });
    this.session = session;
    this.missedBeats.set(session.name, 0);
  }

  private comeUp(): void {
    if (this.state === 'closed') return;
    this.state = 'up';
    this.options.onStatus({ up: true });
    for (const topic of this.rosters.keys()) this.enter(topic);
  }

  /** Members elsewhere can't be signalled now, so they are reported gone. Connections between peers stay open. */
  private goDown(cause: string): void {
    this.session = undefined;
    if (this.state === 'closed') return;
    if (this.state !== 'down') this.options.onStatus({ up: false, cause });
    this.state = 'down';
    for (const instance of this.missedBeats.keys()) this.forget(instance);
    this.silenced.clear();
  }

  private beat(): void {
    const { session } = this;
    if (!session) return this.connect();
    this.publish(BEATS_CHANNEL, { type: 'beat', instance: session.name });
    for (const [instance, missed] of this.missedBeats) {
      if (missed < MISSED_BEATS_TO_GIVE_UP) this.missedBeats.set(instance, missed + 1);
      else if (instance === session.name) session.end('Redis has stopped answering');
      else this.forget(instance);
    }
  }

  private forget(instance: string): void {
    this.missedBeats.delete(instance);
    this.silenced.add(instance);
    for (const topic of this.rosters.keys()) this.topics.setRemote(topic, instance, []);
  }

  private receive(text: string): void {
    const message = parseJson(messageSchema, text);
    if (!message) return;
    if (message.type === 'signal') return void this.topics.deliver(message.to, message.signal);
    this.missedBeats.set(message.instance, 0);
    // It had only stalled, and does not know that its members were forgotten here.
    if (this.silenced.delete(message.instance))
      for (const topic of this.rosters.keys()) this.publishRoster(topic, true);
    if (message.type === 'beat' || message.instance === this.session?.name) return;
    this.topics.setRemote(message.topic, message.instance, message.peers);
    // The instance that asks is the latecomer, and is the one to give way.
    if (!message.ask) this.topics.trim(message.topic);
    else if (this.rosters.has(message.topic)) this.publishRoster(message.topic, false);
  }

  /** Asks only once subscribed, or the answers could be missed. */
  private enter(topic: string): void {
    this.session?.subscribe([topicChannel(topic)], () => this.publishRoster(topic, true));
  }

  private publishRoster(topic: string, ask: boolean): void {
    if (!this.session) return;
    const peers = this.rosters.get(topic) ?? [];
    this.publish(topicChannel(topic), { type: 'roster', instance: this.session.name, topic, peers, ask });
  }

  private publish(channel: string, message: Message): void {
    if (this.state === 'up') this.session?.publish(channel, JSON.stringify(message));
  }
}
