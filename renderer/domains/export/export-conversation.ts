import { filter, firstValueFrom, timeout } from 'rxjs';
import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { KIB } from '../../../shared-kernel/limits';
import type { Message } from '../../../shared-kernel/records';
import { safeFileName, TreeNamer } from '../../../shared-kernel/files/safe-file-name';
import { writeZip, type ZipEntry } from '../../../shared-kernel/files/write-zip';
import type { FileView } from '../attachment/file-view';
import type { Files } from '../attachment/files';
import type { Chat, ConversationView, Timeline, TimelineState } from '../chat/chat';
import type { Timers } from '../runtime/timers';
import type { Destination } from './destination';
import { transcriptJson, type Transcript, type TranscriptFile, type TranscriptMessage } from './transcript';
import { transcriptHtml } from './transcript-html';

export interface ConversationSources {
  chat: Pick<Chat, 'conversations$' | 'openTimeline'>;
  files: Pick<Files, 'watchConversation' | 'inspect' | 'read'>;
  timers: Timers;
}

/** A timeline sorts all that it holds at each page, so a long history is read through several short ones. */
const MESSAGES_PER_TIMELINE = 1000;
const LOAD_WAIT_MS = 60_000;

async function readBack(timeline: Timeline, scheduler: Timers): Promise<TimelineState> {
  const { state$ } = timeline;
  try {
    // A timeline whose first page can't be read stays unloaded, and reports nothing.
    const giveUp = (): never => {
      throw new FerryError('unreadable.export-history');
    };
    await firstValueFrom(
      state$.pipe(
        filter(({ loaded }) => loaded),
        timeout({ first: LOAD_WAIT_MS, with: giveUp, scheduler }),
      ),
    );
    while (state$.value.hasOlder && state$.value.messages.length < MESSAGES_PER_TIMELINE) await timeline.loadOlder();
    return state$.value;
  } finally {
    timeline.close();
  }
}

async function allMessages(sources: ConversationSources, conversationId: string): Promise<Message[]> {
  const newestFirst: Message[] = [];
  for (;;) {
    const oldest = newestFirst.at(-1);
    const { messages, hasOlder } = await readBack(
      sources.chat.openTimeline(conversationId, oldest?.id),
      sources.timers,
    );
    newestFirst.push(...messages.filter(({ order }) => !oldest || order < oldest.order).reverse());
    if (!hasOlder) return newestFirst.reverse();
  }
}

async function filesByMessage(sources: ConversationSources, conversationId: string): Promise<Map<string, FileView[]>> {
  const groups = new Map<string, FileView[]>();
  for (const view of await firstValueFrom(sources.files.watchConversation(conversationId))) {
    const group = groups.get(view.attachment.messageId) ?? [];
    group.push(view);
    groups.set(view.attachment.messageId, group);
  }
  return groups;
}

/** A file that was deleted by hand still counts as complete until something tries to read it. */
async function isHere(sources: ConversationSources, { status, attachment }: FileView): Promise<boolean> {
  if (status !== 'complete') return false;
  try {
    await sources.files.inspect(attachment);
    return true;
  } catch (error) {
    if (errorKind(error) === 'lost') return false;
    throw error;
  }
}

function textStream(parts: Iterator<string>): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder();
  return new ReadableStream({
    pull(controller) {
      let text = '';
      let part = parts.next();
      for (; !part.done; part = parts.next()) {
        text += part.value;
        if (text.length >= 64 * KIB) break;
      }
      controller.enqueue(encoder.encode(text));
      if (part.done) controller.close();
    },
  });
}

function transcribe(message: Message, files: TranscriptFile[]): TranscriptMessage {
  const { id, author, text, replyTo, edited, deleted, reactions } = message;
  const time = new Date(message.time).toISOString();
  return { id, author, time, text, replyTo, edited, deleted, reactions, folder: message.set?.name, files };
}

/** The files come first, because the transcript says which of them could be read. */
async function* entriesOf(
  sources: ConversationSources,
  { id, kind, title, people }: ConversationView,
): AsyncGenerator<ZipEntry> {
  const history = await allMessages(sources, id);
  const views = await filesByMessage(sources, id);
  const top = safeFileName(title);
  const namer = new TreeNamer();
  const messages: TranscriptMessage[] = [];

  for (const message of history) {
    // Two folders that were sent under one name stay two folders.
    const base = [top, 'files', ...(message.set?.name === undefined ? [] : namer.file([], message.set.name))];
    const inside = base.length > 2 ? new TreeNamer() : namer;
    const files: TranscriptFile[] = [];
    for (const view of views.get(message.id) ?? []) {
      const { name, folder, size, mimeType, root, modifiedAt, executable } = view.attachment;
      const path = (await isHere(sources, view)) ? [...base, ...inside.file(folder, name)] : undefined;
      if (path)
        yield { path, content: { readable: sources.files.read(view.attachment), size }, modifiedAt, executable };
      files.push({ name, folder, size, mimeType, root, path: path?.slice(1).join('/') ?? null });
    }
    const emptyFolders = (message.set?.emptyFolders ?? []).filter((folder) => folder.length > 0);
    for (const path of new Set(emptyFolders.map((folder) => inside.folder(folder)))) yield { path: [...base, ...path] };
    messages.push(transcribe(message, files));
  }

  const transcript: Transcript = {
    format: 'ferry-conversation',
    version: 1,
    exportedAt: new Date(sources.timers.now()).toISOString(),
    conversation: { id, kind, title },
    people: people.map(({ id, name, fingerprint }) => ({ id, name, fingerprint })),
    messages,
  };
  yield { path: [top, 'conversation.html'], content: { readable: textStream(transcriptHtml(transcript)) } };
  yield { path: [top, 'conversation.json'], content: { readable: textStream(transcriptJson(transcript)) } };
}

export async function exportConversation(
  sources: ConversationSources,
  conversationId: string,
  destination: Destination,
): Promise<boolean> {
  const conversation = sources.chat.conversations$.value.find(({ id }) => id === conversationId);
  if (!conversation) throw new FerryError('not-found.export-conversation');
  const name = safeFileName(`${conversation.title}.zip`);
  return destination.saveStream(name, (sink) => writeZip(sink, entriesOf(sources, conversation)));
}
