import { contentSchemas, EVENT_VERSION, eventHeadSchema } from '../../../shared-kernel/chat/chat-events';
import type { Content, EventHead, EventType, SignedEvent, SignedHead } from '../../../shared-kernel/chat/chat-events';
import { fileIdOf, hashText, messageIdOf, randomHex } from '../../../shared-kernel/ids';
import { parseJson } from '../../../shared-kernel/json';
import type { EventRecord } from '../../../shared-kernel/records';
import { isSignedByAsync, type Identity } from '../identity/identity';

export type EventBody = { [T in EventType]: { type: T; content: Content<T> } }[EventType];

export interface ChatEvent {
  signed: SignedEvent;
  head: EventHead;
  /** Where it is stored: in its log, unless it is a rival. */
  slot: Pick<EventRecord, 'logId' | 'seq'>;
  /** The message that it is, or is about. */
  subject?: string;
  /** Absent if it has been erased, or if this version can't read it. */
  body?: EventBody;
}

export function logIdOf({ author, log }: Pick<EventHead, 'author' | 'log'>): string {
  return `${author}:${log}`;
}

export function recordOf({ signed, head, subject, slot }: ChatEvent): EventRecord {
  return { conversationId: head.conversationId, ...slot, subject, event: signed };
}

export function headOf(signed: Pick<SignedHead, 'head'>): EventHead | undefined {
  return parseJson(eventHeadSchema, signed.head);
}

function isKnown(type: string): type is EventType {
  return Object.hasOwn(contentSchemas, type);
}

function bodyOf(type: string, text: string | undefined, subject: string | undefined): EventBody | undefined {
  const content = isKnown(type) && text !== undefined ? parseJson<unknown>(contentSchemas[type], text) : undefined;
  const body = content ? ({ type, content } as EventBody) : undefined;
  if (body?.type !== 'message') return body;
  const idsAreDerived = body.content.files.every(
    (file, index) => file.messageId === subject && file.fileId === fileIdOf(file.messageId, index),
  );
  return subject && idsAreDerived ? body : undefined;
}

/** Parses without checking signatures: for events from our own records. */
export function readEvent(signed: SignedEvent, head = headOf(signed)): ChatEvent | undefined {
  if (!head) return undefined;
  const subject =
    head.type === 'message' ? head.nonce && messageIdOf(head.conversationId, head.author, head.nonce) : head.target;
  const slot = { logId: logIdOf(head), seq: head.seq };
  return { signed, head, slot, subject, body: bodyOf(head.type, signed.content, subject) };
}

export function readRecord({ event, logId, seq }: EventRecord): ChatEvent | undefined {
  const read = readEvent(event);
  return read && { ...read, slot: { logId, seq } };
}

export function isErasable({ head }: ChatEvent): boolean {
  return head.type === 'message' || head.type === 'edit' || head.type === 'stored';
}

async function isErasedByAuthor(event: ChatEvent, proof: SignedHead | undefined): Promise<boolean> {
  const deletion = proof && headOf(proof);
  if (!proof || deletion?.type !== 'delete' || !isErasable(event) || event.subject === undefined) return false;
  const { author, conversationId } = event.head;
  const matches =
    deletion.author === author && deletion.conversationId === conversationId && deletion.target === event.subject;
  return matches && isSignedByAsync(author, 'event', proof.head, proof.signature);
}

/** The event, if its author signed exactly this and it keeps to the rules of the version that it states. */
export async function verifyEvent(received: SignedEvent, head: EventHead): Promise<ChatEvent | undefined> {
  if (!(await isSignedByAsync(head.author, 'event', received.head, received.signature))) return undefined;
  const { erasedBy, content, ...signedHead } = received;
  const event = readEvent(content === undefined ? { ...signedHead, erasedBy } : { ...signedHead, content }, head);
  if (content === undefined) return event && (await isErasedByAuthor(event, erasedBy)) ? event : undefined;
  // Version 1 takes any `dated` event, as one of a type that it does not know, and members must agree on what they take.
  const mayBeUnreadable = !isKnown(head.type) || head.type === 'dated' || head.v > EVENT_VERSION;
  return hashText(content) === head.contentHash && (event?.body || mayBeUnreadable) ? event : undefined;
}

export type Position = Pick<
  EventHead,
  'conversationId' | 'log' | 'seq' | 'clock' | 'time' | 'nonce' | 'part' | 'target'
>;

export function signEvent(
  identity: Identity,
  position: Position,
  body: { type: string; content: object },
): SignedEvent {
  // The salt goes when the content is erased, so the hash that remains can't confirm a guess at it.
  const content = JSON.stringify({ ...body.content, salt: randomHex(16) });
  const fields = {
    v: EVENT_VERSION,
    author: identity.id,
    ...position,
    type: body.type,
    contentHash: hashText(content),
  };
  const head = JSON.stringify(fields);
  return { head, signature: identity.sign('event', head), content };
}

/** The same event under another `seq`. A message keeps its id, so nobody shows it twice. */
export function signAgain(identity: Identity, original: SignedEvent, seq: number): SignedEvent {
  const head = JSON.stringify({ ...(JSON.parse(original.head) as object), seq });
  return { ...original, head, signature: identity.sign('event', head) };
}
