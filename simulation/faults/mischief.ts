import { headOf } from '../../renderer/domains/chat/signed-events';
import { fileIdOf, messageIdOf } from '../../shared-kernel/ids';
import { encodeChunk } from '../../shared-kernel/wire/chunk-frame';
import { peerMessageSchema } from '../../shared-kernel/wire/peer-messages';
import type { Rogue } from '../rig/rogue';
import type { Random } from '../rig/seeded-random';

const YEAR = 365 * 24 * 3600 * 1000;

/** Makes a Rogue send whatever the schemas allow, built from what it has seen so that it is not simply ignored. */
export class Mischief {
  private readonly signed = [];
  private readonly nonces = ['0'.repeat(32)];

  constructor(
    private readonly rogue: Rogue,
    private readonly random: Random,
    /** Ids of messages and files that exist. */
    private readonly known: { messages: string[]; files: string[] },
  ) {
    rogue.onMessage = (link, message) => this.answer(link, message);
  }

  act() {
    const { rogue, random } = this;
    const link = random.pick(rogue.links);
    if (!link) return 'is alone';
    const message = { conversationId: rogue.room, ...(random.chance(0.6) ? this.events() : this.otherMessage()) };
    for (const to of random.chance(0.4) ? rogue.links : [link]) to.send(peerMessageSchema.parse(message));
    return `sends ${message.type} ${message.events?.map((event) => headOf(event)?.type) ?? ''}`;
  }

  private number() {
    return this.random.pick([0, 1, 2, this.random.below(40), 2 ** 31, Number.MAX_SAFE_INTEGER]);
  }

  private id(known: string[]) {
    return this.random.pick(known) ?? this.random.hex(16);
  }

  private events() {
    const { rogue, random } = this;
    const events = Array.from({ length: 1 + random.below(3) }, () => this.event());
    const reached = random.chance(0.5) ? rogue.links.map(({ peerId }) => peerId.slice(0, 8)) : undefined;
    return { type: 'events', events, pulled: random.chance(0.2), reached };
  }

  private event() {
    const { rogue, random } = this;
    const overheard = rogue.heard.flatMap(({ message }) => message.events ?? []);
    const earlier = random.pick([...this.signed, ...overheard]);
    if (earlier && random.chance(0.3)) {
      const { target: subject, author, nonce } = headOf(earlier);
      const target = nonce ? messageIdOf(rogue.room, author, nonce) : subject;
      const { head, signature } = rogue.sign('delete', {}, { log: 'ffffffff', seq: 2, target });
      return random.pick([
        earlier,
        { ...earlier, content: '{"text":"forged","sentAt":0}' },
        { ...earlier, signature: random.hex(64) },
        { head: earlier.head, signature: earlier.signature, erasedBy: { head, signature } },
      ]);
    }
    const now = rogue.world.time.now;
    const clock = random.pick([now, now, now, 0, now + 10 * YEAR, now + 200 * YEAR, Number.MAX_SAFE_INTEGER]);
    const nonce = random.chance(0.15) ? random.pick(this.nonces) : random.hex(16);
    const messageId = messageIdOf(rogue.room, rogue.id, nonce);
    const own = this.nonces.map((one) => messageIdOf(rogue.room, rogue.id, one));
    const file = {
      ...{ type: 'file-announce', messageId, fileId: fileIdOf(messageId, 0), name: '../rogue.png' },
      ...{ size: random.pick([0, 1000, 2 ** 40]), mimeType: 'image/png', root: random.hex(32) },
      continues: random.pick([undefined, this.id(this.known.files)]),
    };
    const [type, content] = random.pick([
      ['message', { text: `rogue ${this.signed.length}`, sentAt: clock, files: random.chance(0.3) ? [file] : [] }],
      [
        'message',
        { text: `rogue ${this.signed.length}`, sentAt: this.number(), replyTo: this.id(this.known.messages) },
      ],
      ['edit', { text: `rogue edit ${this.signed.length}` }],
      ['delete', {}],
      ['reaction', { emoji: random.pick(['', '👍', '__proto__']) }],
      ['profile', { name: random.pick(['Ana', 'Rogue']) }],
      ['leave', {}],
      ['relays', { urls: [`https://${random.hex(4)}.invalid`] }],
      ['dated', { at: this.number() }],
      ['stored', { places: [], files: [] }],
      ['poll', {}],
    ]);
    const about = type === 'message' ? { nonce } : { target: this.id(random.pick([own, this.known.messages])) };
    const rival = random.chance(0.25) && headOf(random.pick(this.signed) ?? { head: '' });
    const position = rival ? { log: rival.log, seq: rival.seq } : { log: random.pick(['00000000', '00000001']) };
    const event = rogue.sign(type, content, { clock, ...about, ...position });
    if (type === 'message') this.nonces.push(nonce);
    this.signed.push(event);
    return event;
  }

  private otherMessage() {
    const { rogue, random } = this;
    const seen = rogue.heard.findLast(({ message }) => message.heads)?.message.heads ?? {};
    const logs = [...Object.keys(seen), `${random.hex(32)}:00000000`];
    const heads = Object.fromEntries(logs.map((logId) => [logId, random.pick([seen[logId] ?? 0, this.number()])]));
    const checksums = random.chance(0.6) ? Object.fromEntries(logs.map((logId) => [logId, random.hex(16)])) : undefined;
    const file = { fileId: this.id(this.known.files), requestId: random.below(4) };
    const have = random.pick([[], [[0, 1]], [[0, 1000]]]);
    const pipe = random.hex(16);
    const early = { name: '../rogue.png', size: random.pick([0, 1000, 2 ** 40]), mimeType: 'image/png' };
    return random.pick([
      { type: 'heads', heads, checksums, now: this.number() },
      { type: 'heads', heads, checksums },
      { type: 'pull', heads },
      { type: 'compare', logId: random.pick(logs), to: random.pick([0, 5, 2 ** 32 - 1]), digests: [] },
      { type: 'typing' },
      { type: 'early-message', nonce: random.pick(this.nonces), text: '', count: 1, size: 1, files: [early] },
      { type: 'early-withdrawn', nonce: random.pick(this.nonces) },
      {
        type: 'file-request',
        ...file,
        want: random.pick([{ pieces: [0, 1 + random.below(9)] }, { hashes: this.number() }]),
        held: 0,
      },
      { type: 'file-cancel', fileId: file.fileId },
      { type: 'file-not-found', ...file, have },
      { type: 'file-have', ...file, have },
      { type: 'file-query', ...file },
      { type: 'pipe-signal', pipe, signal: { type: 'offer', sdp: '' } },
      { type: 'lane-listening', pipe, fingerprint: random.hex(32), port: 1 },
    ]);
  }

  /** With junk, with what it has, or with nothing. */
  private answer(link, message) {
    const { rogue, random } = this;
    if (message.type === 'file-request' && random.chance(0.5))
      void link.connection.sendChunk(encodeChunk(message.requestId, 0, random.bytes(1000)));
    if ((message.type === 'pull' || message.type === 'compare') && random.chance(0.7))
      link.send({ type: 'events', conversationId: rogue.room, events: this.signed.slice(0, 50), pulled: true });
  }
}
