import { createHash, generateKeyPairSync, randomBytes, sign, type KeyObject } from 'node:crypto';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { inCheckout } from '../../scripts/lib/locations';
import { formatInvite } from '../../shared-kernel/addresses/invite';
import { fileIdOf, messageIdOf } from '../../shared-kernel/ids';
import { RoomKeys } from '../../shared-kernel/wire/room-keys';

export interface ProfileShape {
  rooms: number;
  /** In each room, this profile included. Nobody else is in two rooms. */
  members: number;
  /** In each room. Each has `FILES_PER_MESSAGE` files, which are on the disk. */
  messages: number;
  server: string;
  /** Every member names it. */
  relay?: { url: string; token: string };
}

export const FILES_PER_MESSAGE = 5;
/** How the newest message of each room ends. */
export const LAST_WORDS = 'the last so far';
const FILE_BYTES = 256;
const LOG = '00000001';
const TABLES = ['settings', 'conversations', 'events', 'messages', 'message_search', 'attachments'];

interface Author {
  id: string;
  name: string;
  key: KeyObject;
}
type Insert = (table: string, row: Record<string, unknown>) => void;

const sha256 = (data: string | Buffer): string => createHash('sha256').update(data).digest('hex');
const randomHex = (bytes: number): string => randomBytes(bytes).toString('hex');
/** The DER form of an Ed25519 key ends with the key itself. */
const rawKey = (key: KeyObject, type: 'spki' | 'pkcs8'): string =>
  key.export({ format: 'der', type }).subarray(-32).toString('hex');

function newAuthor(name: string): Author {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  return { id: rawKey(publicKey, 'spki'), name, key: privateKey };
}

function inserterFor(database: Database.Database): Insert {
  const statements = new Map<string, Database.Statement>();
  return (table, row) => {
    if (!statements.has(table)) {
      const columns = Object.keys(row);
      const sql = `INSERT INTO ${table} (${columns.map((name) => `"${name}"`)}) VALUES (${columns.map(() => '?')})`;
      statements.set(table, database.prepare(sql));
    }
    const cell = (value: unknown): unknown => (value && typeof value === 'object' ? JSON.stringify(value) : value);
    statements.get(table)?.run(Object.values(row).map(cell));
  };
}

/** Writes one room's signed events, and the rows and files that follow from them. */
class RoomWriter {
  readonly secret = randomHex(32);
  readonly id = new RoomKeys(this.secret).roomId;
  readonly heads: Record<string, number> = {};

  constructor(
    private readonly profile: string,
    private readonly insert: Insert,
    public clock: number,
  ) {
    mkdirSync(path.join(profile, 'server', this.id, 'files'), { recursive: true });
  }

  event(author: Author, type: string, body: object, nonce?: string): { seq: number; order: string } {
    const [conversationId, logId] = [this.id, `${author.id}:${LOG}`];
    const seq = (this.heads[logId] = (this.heads[logId] ?? 0) + 1);
    const clock = (this.clock += 1000);
    const content = JSON.stringify({ ...body, salt: randomHex(16) });
    const place = { conversationId, log: LOG, seq, clock, nonce };
    const head = JSON.stringify({ v: 1, author: author.id, ...place, type, contentHash: sha256(content) });
    const signature = sign(null, Buffer.from(`ferry/1/event\n${head}`), author.key).toString('hex');
    const subject = nonce ? messageIdOf(conversationId, author.id, nonce) : null;
    this.insert('events', { conversationId, logId, seq, subject, event: { head, signature, content } });
    const order = [
      clock.toString(16).padStart(14, '0'),
      author.id.slice(0, 16),
      LOG,
      seq.toString(16).padStart(8, '0'),
    ];
    return { seq, order: order.join('') };
  }

  /** Gives what the conversation list shows of it. */
  message(key: number, author: Author, text: string): object {
    const [conversationId, nonce, time] = [this.id, randomHex(16), this.clock];
    const id = messageIdOf(conversationId, author.id, nonce);
    const files = Array.from({ length: FILES_PER_MESSAGE }, (_, position) => this.file(id, author, position));
    const { seq, order } = this.event(author, 'message', { text, sentAt: time, files }, nonce);
    const state = { text, edited: false, deleted: false, reactions: [], files };
    const record = { id, conversationId, author: author.id, log: LOG, seq, order, time, ...state };
    this.insert('messages', { key, id, conversationId, order, record });
    const words = [text, ...files.map(({ name }) => name)].join('\n').toLowerCase();
    this.insert('message_search', { rowid: BigInt(key), text: words });
    return { order, author: author.id, summary: text, time };
  }

  private file(messageId: string, author: Author, position: number): { name: string } {
    const [id, bytes] = [fileIdOf(messageId, position), randomBytes(FILE_BYTES)];
    const relativePath = `server/${this.id}/files/${id}.dat`;
    writeFileSync(path.join(this.profile, relativePath), bytes);
    // The root of a file of one piece is that piece's hash.
    const content = { size: FILE_BYTES, root: sha256(bytes), mimeType: 'application/octet-stream' };
    const file = { messageId, name: `${id.slice(0, 8)}.dat`, ...content };
    this.insert('attachments', {
      ...{ id, ...file, roomId: this.id, conversationId: this.id, bucket: 'files', relativePath, position, folder: [] },
      ...{ uploaderPeerId: author.id, createdAt: this.clock, usedAt: this.clock, state: 'complete' },
    });
    return Object.assign({ type: 'file-announce', fileId: id }, file);
  }
}

function seedRooms(profile: string, insert: Insert, shape: ProfileShape): string[] {
  const { rooms, server, relay } = shape;
  const me = newAuthor('Ana');
  insert('settings', { key: 'identity', value: { v: 1, secretKey: rawKey(me.key, 'pkcs8') } });
  insert('settings', { key: 'settings', value: { v: 1, displayName: me.name, server, relays: relay ? [relay] : [] } });

  return Array.from({ length: rooms }, (_, index) => {
    const [name, createdAt] = [`Room ${index + 1}`, Date.now() - (index + 1) * 3_600_000];
    const room = new RoomWriter(profile, insert, createdAt);
    const others = Array.from({ length: shape.members - 1 }, (_, at) => newAuthor(`Person ${index + 1}.${at + 1}`));
    const members: Record<string, object> = {};
    const relays: Record<string, object> = {};
    for (const author of [me, ...others]) {
      const { order } = room.event(author, 'profile', { name: author.name });
      members[author.id] = { name: author.name, left: false, order };
      const named = relay && { urls: [relay.url] };
      if (named) relays[author.id] = { ...named, order: room.event(author, 'relays', named).order };
    }
    let latest;
    for (let count = 1; count <= shape.messages; count++) {
      const text = `Message ${count}${count === shape.messages ? `, ${LAST_WORDS}` : ''}`;
      latest = room.message(index * shape.messages + count, others[count % others.length], text);
    }
    const { id, secret, heads, clock } = room;
    const own = heads[`${me.id}:${LOG}`];
    const record = {
      ...{ id, kind: 'room', name, room: { secret, servers: [server], hosted: false }, left: false, createdAt },
      ...{ log: LOG, heads, clock, members, relays, sentSeq: own, deliveredSeq: own, unread: 0, draft: '', latest },
    };
    insert('conversations', { id, record });
    return formatInvite({ secret, name, servers: [server] });
  });
}

/**
 * Writes Ana's profile as version 1 kept it, straight into the tables, which takes seconds where the app would take
 * hours. The app migrates it at its first start. Gives an invite to each room; "Room 1" is the most recently active.
 */
export function seedProfile(profile: string, shape: ProfileShape): string[] {
  mkdirSync(profile, { recursive: true });
  const file = path.join(profile, 'ferry.sqlite');
  copyFileSync(inCheckout('fixtures/v1/profile/ferry.sqlite'), file);
  const database = new Database(file);
  try {
    return database.transaction(() => {
      for (const table of TABLES) database.exec(`DELETE FROM ${table}`);
      return seedRooms(profile, inserterFor(database), shape);
    })();
  } finally {
    database.close();
  }
}
