import type { FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Message } from '../../../shared-kernel/records';
import { isErasable, orderOf, type ChatEvent } from './signed-events';

/** More files than this are shown as one card. */
const MAX_SEPARATE_FILES = 10;

export interface Projection {
  message: Message;
  files: readonly FileAnnounce[];
  /** Events that must be stored again, without their content. */
  erased: ChatEvent[];
}

function reactionsIn(events: readonly ChatEvent[]): Message['reactions'] {
  const latest = new Map<PeerId, string>();
  for (const { head, body } of events) if (body?.type === 'reaction') latest.set(head.author, body.content.emoji);
  const authors = new Map<string, PeerId[]>();
  for (const [author, emoji] of latest) if (emoji) authors.set(emoji, [...(authors.get(emoji) ?? []), author]);
  return [...authors].map(([emoji, who]) => ({ emoji, authors: who }));
}

/**
 * A message as the events about it leave it, whatever order they arrived in.
 * Undefined while the message itself has not arrived, or if this version can't read it.
 */
export function projectMessage(about: readonly ChatEvent[], arrivedAt: number): Projection | undefined {
  const events = about.toSorted((a, b) => (orderOf(a.head) < orderOf(b.head) ? -1 : 1));
  const original = events.find(({ head }) => head.type === 'message');
  if (!original?.subject) return undefined;
  const { conversationId, author, log, seq } = original.head;
  const own = events.filter(({ head }) => head.author === author);
  const base = { id: original.subject, conversationId, author, log, seq, order: orderOf(original.head) };
  const content = original.body?.type === 'message' ? original.body.content : undefined;
  const time = Math.min(content?.sentAt ?? original.head.clock, arrivedAt);

  const deletion =
    own.find(({ head }) => head.type === 'delete')?.signed ??
    own.find(({ signed }) => signed.erasedBy)?.signed.erasedBy;
  if (deletion) {
    const erasedBy = { head: deletion.head, signature: deletion.signature };
    return {
      message: { ...base, time, text: '', edited: false, deleted: true, reactions: [], files: [] },
      files: [],
      erased: own
        .filter((event) => isErasable(event) && event.signed.content !== undefined)
        .map(({ head, subject, signed }) => ({
          head,
          subject,
          signed: { head: signed.head, signature: signed.signature, erasedBy },
        })),
    };
  }
  if (!content) return undefined;

  const { files, folder, replyTo } = content;
  const edit = own.flatMap(({ body }) => (body?.type === 'edit' ? [body.content] : [])).at(-1);
  // The most files of the greatest size add up to more than a row takes.
  const size = files.reduce((sum, file) => Math.min(sum + file.size, Number.MAX_SAFE_INTEGER), 0);
  const set =
    folder || files.length > MAX_SEPARATE_FILES
      ? { name: folder?.name, count: files.length, size, emptyFolders: folder?.emptyFolders ?? [] }
      : undefined;
  const state = {
    text: (edit ?? content).text,
    edited: edit !== undefined,
    deleted: false,
    reactions: reactionsIn(events),
  };
  return { message: { ...base, time, replyTo, ...state, files: set ? [] : files, set }, files, erased: [] };
}

/** One line for the conversation list. */
export function summaryOf({ text, files, set }: Message): string {
  const attached = set ? (set.name ?? `${set.count} files`) : files.map(({ name }) => name).join(', ');
  return [...(text.trim() || attached).slice(0, 400).replace(/\s+/g, ' ')].slice(0, 120).join('');
}
