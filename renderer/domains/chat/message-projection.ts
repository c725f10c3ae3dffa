import type { FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import { messageIdOf, type PeerId } from '../../../shared-kernel/ids';
import type { Message } from '../../../shared-kernel/records';
import { believedClock, clockIn, inOrder, movedOrder, orderOf } from './history/event-order';
import { isErasable, type ChatEvent } from './signed-events';

/** More files than this are shown as one card. */
const MAX_SEPARATE_FILES = 10;

export function isSet(folderName: string | undefined, fileCount: number): boolean {
  return folderName !== undefined || fileCount > MAX_SEPARATE_FILES;
}

export interface Projection {
  message: Message;
  files: readonly FileAnnounce[];
  /** Events that must be stored again, without their content. */
  erased: ChatEvent[];
  /** The position of the first of `files`, which is not 0 in a folder of several messages. */
  from?: number;
}

function reactionsIn(events: readonly ChatEvent[]): Message['reactions'] {
  const latest = new Map<PeerId, string>();
  for (const { head, body } of events) if (body?.type === 'reaction') latest.set(head.author, body.content.emoji);
  const authors = new Map<string, PeerId[]>();
  for (const [author, emoji] of latest) if (emoji) authors.set(emoji, [...(authors.get(emoji) ?? []), author]);
  return [...authors].map(([emoji, who]) => ({ emoji, authors: who }));
}

export interface Placing {
  /** The latest clock that can be believed. */
  horizon?: number;
  /** The message as it was stored, if it was. */
  before?: Pick<Message, 'order' | 'time' | 'set'>;
}

/** For a message that lists part of a folder: the id of that folder's last message, and where its own files start. */
export function partOf({ head }: ChatEvent): { messageId: string; from: number } | undefined {
  const { type, part, conversationId, author } = head;
  if (type !== 'message' || !part) return undefined;
  return { messageId: messageIdOf(conversationId, author, part.nonce), from: part.from };
}

/** By its clock. If it has none that can be believed, by the earliest date that a member has given it. */
function placeOf(original: ChatEvent, events: readonly ChatEvent[], { horizon = Infinity, before }: Placing): string {
  const { head, subject = '', signed } = original;
  const stated = orderOf(head) + subject.slice(0, 16);
  const dates = events.flatMap(({ body }) =>
    body?.type === 'dated' && body.content.at <= horizon ? body.content.at : [],
  );
  const dated = dates.length > 0 ? dates.reduce((a, b) => Math.min(a, b)) : undefined;
  // It keeps its place when it is erased along with its `sentAt`.
  const erasedAt =
    signed.content === undefined && before && clockIn(before.order) <= horizon ? clockIn(before.order) : undefined;
  const clock = believedClock(original, horizon) ?? dated ?? erasedAt ?? head.clock;
  return clock === head.clock ? stated : movedOrder(clock, stated);
}

/**
 * A message as the events about it leave it, whatever order they arrived in.
 * Undefined while the message itself has not arrived, or if this version can't read it.
 */
export function projectMessage(
  about: readonly ChatEvent[],
  now: number,
  placing: Placing = {},
): Projection | undefined {
  const events = about.toSorted(inOrder);
  // After a fork, its author writes a message again under a later `seq`.
  const copies = events.filter(({ head }) => head.type === 'message');
  const [original] = copies;
  if (!original?.subject) return undefined;
  const { conversationId, author, log, contentHash } = original.head;
  const seq = copies.reduce((last, { head }) => (head.log === log ? Math.max(last, head.seq) : last), 0);
  const own = events.filter(({ head }) => head.author === author);
  const base = { id: original.subject, conversationId, author, log, seq, order: placeOf(original, events, placing) };
  const content = original.body?.type === 'message' ? original.body.content : undefined;
  const time = Math.min(content?.sentAt ?? original.head.clock, placing.before?.time ?? now, now);
  const deleted = { ...base, time, text: '', edited: false, deleted: true, reactions: [], files: [] };

  const deletion =
    own.find(({ head }) => head.type === 'delete')?.signed ??
    own.find(({ signed }) => signed.erasedBy)?.signed.erasedBy;
  if (deletion) {
    const erasedBy = { head: deletion.head, signature: deletion.signature };
    return {
      message: deleted,
      files: [],
      erased: own
        .filter((event) => isErasable(event) && event.signed.content !== undefined)
        .map(({ head, slot, subject, signed }) => ({
          head,
          slot,
          subject,
          signed: { head: signed.head, signature: signed.signature, erasedBy },
        })),
    };
  }
  // An author who signs two texts for one id has withdrawn both: members could not otherwise agree on which it is.
  if (copies.some(({ head }) => head.contentHash !== contentHash)) return { message: deleted, files: [], erased: [] };
  if (!content) return undefined;

  const { files, folder, replyTo } = content;
  const edit = own.flatMap(({ body }) => (body?.type === 'edit' ? [body.content] : [])).at(-1);
  // The most files of the greatest size add up to more than a row takes.
  const size = files.reduce((sum, file) => Math.min(sum + file.size, Number.MAX_SAFE_INTEGER), 0);
  // What version 1 stored as folders of their own stays so.
  const whole = placing.before?.set && !placing.before.set.parts ? undefined : folder?.whole;
  const set = isSet(folder?.name, files.length)
    ? {
        name: folder?.name,
        count: files.length,
        size,
        emptyFolders: folder?.emptyFolders ?? [],
        links: folder?.links,
        ...(whole && { name: whole.name, count: whole.from + files.length, size: whole.size, parts: whole.parts }),
      }
    : undefined;
  const state = {
    text: (edit ?? content).text,
    edited: edit !== undefined,
    deleted: false,
    reactions: reactionsIn(events),
  };
  return {
    message: { ...base, time, replyTo, ...state, files: set ? [] : files, set },
    files,
    erased: [],
    from: whole?.from,
  };
}

/** One line for the conversation list. Empty for a deleted message, and for many files with no folder or text. */
export function summaryOf({ text, files, set }: Message): string {
  const attached = set ? (set.name ?? '') : files.map(({ name }) => name).join(', ');
  return [...(text.trim() || attached).slice(0, 400).replace(/\s+/g, ' ')].slice(0, 120).join('');
}
