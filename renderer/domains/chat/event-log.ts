import { Subject } from 'rxjs';
import type { EventHead, SignedEvent } from '../../../shared-kernel/chat/chat-events';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { MAX_EVENT_CONTENT_LENGTH, MAX_LOGS_PER_CONVERSATION } from '../../../shared-kernel/limits';
import { foldForSearch, type Attachment, type Conversation, type Message } from '../../../shared-kernel/records';
import { attachmentOf } from '../attachment/attachment-row';
import type { Identity } from '../identity/identity';
import { nextClock, ownSeq, withEvents, withMessages } from './conversation-state';
import type { Conversations } from './conversations';
import { projectMessage, type Projection } from './message-projection';
import { headOf, logIdOf, readEvent, recordOf, signEvent, verifyEvent } from './signed-events';
import type { ChatEvent, EventBody } from './signed-events';

export interface LogChange {
  conversation: Conversation;
  /** Set if this profile has just written it. */
  published?: SignedEvent;
  added: readonly Message[];
  changed: readonly Message[];
  attachments: readonly Attachment[];
}

export interface EventLogOptions {
  identity: Identity;
  records: Records;
  conversations: Conversations;
  isBlocked(peerId: PeerId): boolean;
  discardFiles(messageId: string): Promise<void>;
  chooseDownloads?(message: Message, rows: Attachment[]): Attachment[];
  now(): number;
}

/** The only writer of history. Each event is stored once, in its log's order, with all that follows from it. */
export class EventLog {
  readonly changes$ = new Subject<LogChange>();

  constructor(private readonly options: EventLogOptions) {}

  publish(conversationId: string, body: EventBody, about: Pick<EventHead, 'nonce' | 'target'> = {}): Promise<void> {
    const { identity, conversations } = this.options;
    return conversations.turns.run(conversationId, async () => {
      const conversation = conversations.get(conversationId);
      const seq = ownSeq(conversation, identity.id) + 1;
      const clock = nextClock(conversation, this.options.now());
      const signed = signEvent(identity, { conversationId, log: conversation.log, seq, clock, ...about }, body);
      if ((signed.content?.length ?? 0) > MAX_EVENT_CONTENT_LENGTH) {
        const limit = formatBytes(MAX_EVENT_CONTENT_LENGTH);
        throw new FerryError('too-large', `The names of these files come to more than ${limit}. Send fewer at a time.`);
      }
      // Peers would refuse an event that we can't read ourselves, and with it all that follows in this log.
      const event = readEvent(signed);
      if (!event?.body)
        throw new FerryError('invalid', 'This is past one of the limits on a message, and was not sent.');
      await this.commit(conversationId, [event], signed);
    });
  }

  /** Stores those that are genuine and next in their logs, and gives their count. */
  ingest(conversationId: string, received: readonly SignedEvent[]): Promise<number> {
    const { conversations } = this.options;
    return conversations.turns.run(conversationId, async () => {
      const conversation = conversations.find(conversationId);
      const events = conversation ? await this.admit(conversation, received) : [];
      if (events.length > 0) await this.commit(conversationId, events);
      return events.length;
    });
  }

  private async admit(conversation: Conversation, received: readonly SignedEvent[]): Promise<ChatEvent[]> {
    const me = this.options.identity.id;
    const heads = new Map(Object.entries(conversation.heads));
    const ownLog = logIdOf({ author: me, log: conversation.log });
    // Our own log always has a place, even before its first event.
    heads.set(ownLog, heads.get(ownLog) ?? 0);
    const admitted: ChatEvent[] = [];
    for (const signed of received) {
      const head = headOf(signed);
      if (head?.conversationId !== conversation.id) continue;
      const logId = logIdOf(head);
      const mayWrite = conversation.kind === 'room' || head.author === me || head.author === conversation.peerId;
      const hasPlace = heads.has(logId) || heads.size < MAX_LOGS_PER_CONVERSATION;
      if (!mayWrite || !hasPlace || head.seq !== (heads.get(logId) ?? 0) + 1) continue;
      const event = await verifyEvent(signed, head);
      // Only a dishonest peer passes on a forgery, so the rest of its batch is not worth checking.
      if (!event) break;
      heads.set(logId, head.seq);
      admitted.push(event);
    }
    return admitted;
  }

  private async project(
    conversationId: string,
    events: readonly ChatEvent[],
  ): Promise<(Projection & { isNew: boolean })[]> {
    const { records } = this.options;
    const about = new Map(events.flatMap(({ subject }) => (subject ? [[subject, [] as ChatEvent[]] as const] : [])));
    if (about.size === 0) return [];
    const subjects = [...about.keys()];
    const [earlier, shown] = await Promise.all([
      records['get-events-about']({ conversationId, subjects }),
      records['get-messages-by-id']({ ids: subjects }),
    ]);
    for (const event of [...earlier.flatMap((record) => readEvent(record.event) ?? []), ...events]) {
      const group = about.get(event.subject ?? '');
      // An author who uses one id for two messages gets only the first, whose files already have their rows.
      const repeats = event.head.type === 'message' && group?.some(({ head }) => head.type === 'message');
      if (!repeats) group?.push(event);
    }
    const times = new Map(shown.map(({ id, time }) => [id, time]));
    return [...about].flatMap(([id, group]) => {
      const projection = projectMessage(group, times.get(id) ?? this.options.now());
      return projection ? [{ ...projection, isNew: !times.has(id) }] : [];
    });
  }

  private async commit(conversationId: string, events: readonly ChatEvent[], published?: SignedEvent): Promise<void> {
    const { identity, records, conversations } = this.options;
    const now = this.options.now();
    const projections = await this.project(conversationId, events);
    // Files go first: if this is cut short, the deletion comes again with the next sync.
    for (const { message, erased, isNew } of projections) {
      if (erased.length > 0 && !isNew) await this.options.discardFiles(message.id);
    }
    const fresh = projections.filter(({ isNew }) => isNew);
    const visible = projections.filter(({ message }) => !this.options.isBlocked(message.author));
    const unread = visible.filter(({ isNew, message }) => isNew && !message.deleted && message.author !== identity.id);
    const advance = (): Conversation =>
      withMessages(
        withEvents(conversations.get(conversationId), events, now),
        visible.map(({ message }) => message),
        unread.length,
      );
    const next = advance();
    const state = published ? 'complete' : 'offered';
    const attachments = fresh.flatMap(({ message, files }) => {
      const origin = { uploaderPeerId: message.author, createdAt: message.time, state } as const;
      const rows = files.map((file, position) => attachmentOf(next, file, { ...origin, position }));
      return this.options.chooseDownloads?.(message, rows) ?? rows;
    });
    const latest = new Map(
      [...events, ...projections.flatMap(({ erased }) => erased)].map((event) => [event.signed.head, event]),
    );
    await records['commit-events']({
      conversation: next,
      events: [...latest.values()].map(recordOf),
      messages: projections.map(({ message, files }) => ({
        message,
        searchText: foldForSearch(
          [message.text, message.set?.name ?? '', ...files.map(({ name }) => name)].join('\n').trim(),
        ),
      })),
      attachments,
    });
    // Worked out again, since a draft or an unread count may have changed in the meantime.
    const conversation = advance();
    conversations.show(conversation);
    const added = fresh.map(({ message }) => message);
    const changed = projections.filter(({ isNew }) => !isNew).map(({ message }) => message);
    this.changes$.next({ conversation, published, added, changed, attachments });
  }
}
