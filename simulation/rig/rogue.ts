import { headOf, logIdOf, signEvent } from '../../renderer/domains/chat/signed-events';
import { Identity } from '../../renderer/domains/identity/identity';
import { Network } from '../../renderer/domains/network/network';
import { Timers } from '../../renderer/domains/runtime/timers';
import { parseInvite } from '../../shared-kernel/addresses/invite';
import { RoomKeys } from '../../shared-kernel/wire/room-keys';
import type { Peer } from './peer';
import type { World } from './world';

/** A member with the room's key and real links, who says only what a test makes it say. */
export class Rogue {
  readonly identity: Identity;
  readonly network: Network;
  readonly room: string;
  /** Every message but pings, as `{ from, message }`. */
  readonly heard = [];
  onMessage: (link, message) => void = () => undefined;
  private readonly seqs = new Map<string, number>();

  constructor(
    readonly world: World,
    private readonly invite: string,
    readonly name = 'Rogue',
  ) {
    this.identity = new Identity(world.random.hex(32));
    this.room = new RoomKeys(parseInvite(invite).secret).roomId;
    const timers = new Timers(world.time.clockOf(this, () => 0));
    const realtime = world.wire.realtimeFor(this);
    this.network = new Network({ identity: this.identity, realtime, capabilities: [], timers, isBlocked: () => false });
    this.network.linked$.subscribe((link) =>
      link.messages$.subscribe((message) => {
        if (message.type === 'ping') return;
        this.heard.push({ from: link.peerId, message });
        this.onMessage(link, message);
      }),
    );
  }

  /** Resolves once it has a link to the inviter. */
  static async join(inviter: Peer, room: string) {
    const rogue = new this(inviter.world, await inviter.ferry.rooms.inviteLink(room));
    rogue.enter();
    await inviter.world.until(() => rogue.links.some(({ peerId }) => peerId === inviter.id));
    return rogue;
  }

  get id() {
    return this.identity.id;
  }

  get links() {
    return this.network.links$.value;
  }

  enter() {
    const { secret, servers } = parseInvite(this.invite);
    this.network.enter(secret, { servers });
  }

  exit() {
    this.network.exit(this.room);
  }

  send(message, to?: { id: string }) {
    for (const link of this.links)
      if (!to || link.peerId === to.id) link.send({ conversationId: this.room, ...message });
  }

  /** Signs the next event of a log. `head` overrides any field, and `author` signs with another key. */
  sign(type: string, content: object, { author = this.identity, ...head } = {}) {
    const log = head.log ?? '00000000';
    const logId = logIdOf({ author: author.id, log });
    const seq = head.seq ?? (this.seqs.get(logId) ?? 0) + 1;
    this.seqs.set(logId, Math.max(seq, this.seqs.get(logId) ?? 0));
    const position = { conversationId: this.room, log, seq, clock: this.world.time.now, ...head };
    return signEvent(author, position, { type, content });
  }

  message(text: string, head = {}) {
    const content = { text, sentAt: head.clock ?? this.world.time.now };
    return this.sign('message', content, { nonce: this.world.random.hex(16), ...head });
  }

  push(events, to?: { id: string }, extras = {}) {
    for (let at = 0; at < events.length; at += 200)
      this.send({ type: 'events', events: events.slice(at, at + 200), pulled: false, ...extras }, to);
  }
}

/**
 * Keeps history by version 1's rules: one event for each `seq`, whichever came first, and no checksums.
 * It checks nothing. The released app itself is run against today's in e2e/system.
 */
export class Version1Member extends Rogue {
  readonly logs = new Map<string, object[]>();

  constructor(world: World, invite: string) {
    super(world, invite, 'Version 1');
    this.network.linked$.subscribe((link) =>
      link.send({ type: 'heads', conversationId: this.room, heads: this.heads }),
    );
    this.onMessage = (link, message) => {
      const reply = (fields) => link.send({ conversationId: this.room, ...fields });
      if (Object.keys(message.heads ?? {}).length > 1000) return;
      if (message.type === 'heads' && Object.entries(message.heads).some(([id, seq]) => seq > (this.heads[id] ?? 0)))
        reply({ type: 'pull', heads: this.heads });
      if (message.type === 'file-request') reply({ ...message, type: 'file-not-found', have: [] });
      if (message.type === 'pull') {
        const events = [...this.logs].flatMap(([id, log]) => log.slice(message.heads[id] ?? 0));
        reply({ type: 'events', events: events.slice(0, 50), pulled: true });
      }
      if (message.type === 'events' && this.store(message.events) && message.pulled)
        reply({ type: 'pull', heads: this.heads });
    };
  }

  get heads() {
    return Object.fromEntries([...this.logs].map(([id, log]) => [id, log.length]));
  }

  /** The text of each message, once. */
  get texts() {
    const events = [...this.logs.values()].flat().filter((event) => event.content && headOf(event).type === 'message');
    return [...new Map(events.map((event) => [headOf(event).nonce, JSON.parse(event.content).text])).values()];
  }

  store(events) {
    const stored = events.filter((event) => {
      const head = headOf(event);
      const log = this.logs.get(logIdOf(head)) ?? [];
      return head.seq === log.length + 1 && this.logs.set(logIdOf(head), [...log, event]);
    });
    if (stored.length > 0) this.send({ type: 'heads', heads: this.heads });
    return stored.length > 0;
  }
}
