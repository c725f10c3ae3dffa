import { Subject } from 'rxjs';
import type { EventHead, SignedEvent } from '../../../shared-kernel/chat/chat-events';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { MAX_EVENT_CONTENT_LENGTH } from '../../../shared-kernel/limits';
import { foldForSearch, type Attachment, type Conversation, type Message } from '../../../shared-kernel/records';
import { attachmentOf } from '../attachment/attachment-row';
import type { Identity } from '../identity/identity';
import { ownSeq, withEvents, withMessages, withMoved } from './conversation-state';
import type { Conversations } from './conversations';
import { admit } from './history/admission';
import { clockIn, nextClocks, type Present } from './history/event-order';
import { computeChecksums } from './history/held-events';
import { LogTable } from './history/log-table';
import { projectEvents, type Outcome } from './history/project-events';
import type { Projection } from './message-projection';
import { readEvent, readRecord, recordOf, signAgain, signEvent } from './signed-events';
import type { ChatEvent, EventBody } from './signed-events';

/** How far back the conversation list looks for a message that is not a blocked person's. */
const LATEST_CANDIDATES = 60;

/** A peer that sent events unasked, and the start of the id of each member whom it says it sent them to. */
export interface Push {
  from: PeerId;
  reached: readonly string[];
}

export interface LogChange {
  conversation: Conversation;
  /** Set if this profile has just written it. */
  published?: SignedEvent;
  push?: Push;
  added: readonly Message[];
  changed: readonly Message[];
  /** Those of a large folder's parts come before their message is added. */
  attachments: readonly Attachment[];
}

export interface EventLogOptions {
  identity: Identity;
  records: Records;
  conversations: Conversations;
  isBlocked(peerId: PeerId): boolean;
  isConnected(conversation: Conversation, peerId: PeerId): boolean;
  discardFiles(messageId: string): Promise<void>;
  chooseDownloads?(message: Message, rows: Attachment[]): Attachment[];
  present(): Present;
}

type Batch = Pick<LogChange, 'published' | 'push'> & { events: readonly ChatEvent[]; also?: readonly string[] };

/**
 * The only writer of history. Each event is stored once, in one transaction with all that follows from it.
 * `startChat` owns it, for the peer's life.
 */
export class EventLog {
  readonly changes$ = new Subject<LogChange>();

  constructor(private readonly options: EventLogOptions) {}

  publish(
    conversationId: string,
    body: EventBody,
    about: Pick<EventHead, 'nonce' | 'part' | 'target'> = {},
  ): Promise<void> {
    const { identity } = this.options;
    return this.inTurn(conversationId, async (conversation) => {
      const seq = ownSeq(conversation, identity.id) + 1;
      const superseded = await this.supersededClock(conversation, body, about.target);
      const clocks = nextClocks(conversation, this.options.present(), superseded);
      const signed = signEvent(identity, { conversationId, log: conversation.log, seq, ...clocks, ...about }, body);
      if ((signed.content?.length ?? 0) > MAX_EVENT_CONTENT_LENGTH)
        throw new FerryError('too-large.file-names', { limit: MAX_EVENT_CONTENT_LENGTH });
      // Peers would refuse an event that we can't read ourselves, and with it all that follows in this log.
      const event = readEvent(signed);
      if (!event?.body) throw new FerryError('invalid.message');
      await this.commit(conversationId, { events: [event], published: signed });
    });
  }

  /** Writes one of this profile's own events again, unchanged, at the end of its log. */
  repeat(conversationId: string, original: SignedEvent): Promise<void> {
    const { identity } = this.options;
    return this.inTurn(conversationId, async (conversation) => {
      const event = readEvent(signAgain(identity, original, ownSeq(conversation, identity.id) + 1));
      if (event) await this.commit(conversationId, { events: [event], published: event.signed });
    });
  }

  /** Stores those that are genuine and new, and gives their count. */
  async ingest(conversationId: string, received: readonly SignedEvent[], push?: Push): Promise<number> {
    const { records, conversations } = this.options;
    return conversations.turns.run(conversationId, async () => {
      if (!conversations.find(conversationId)) return 0;
      const conversation = await this.withChecksums(conversationId);
      const events = await admit(records, conversation, this.logTable(conversation), received);
      if (events.length > 0) await this.commit(conversationId, { events, push });
      return events.length;
    });
  }

  /** Works these messages out again, for when the dates that can be believed have changed. */
  reproject(conversationId: string, messageIds: readonly string[]): Promise<void> {
    return this.inTurn(conversationId, () => this.commit(conversationId, { events: [], also: messageIds }));
  }

  /** Brings what version 1 stored up to date. Every write does this first, so it is only a matter of when. */
  upgrade(conversationId: string): Promise<void> {
    return this.inTurn(conversationId, async () => undefined);
  }

  logTable(conversation: Conversation): LogTable {
    const { identity } = this.options;
    return new LogTable(conversation, identity.id, (author) => this.options.isConnected(conversation, author));
  }

  private inTurn(conversationId: string, write: (conversation: Conversation) => Promise<void>): Promise<void> {
    return this.options.conversations.turns.run(conversationId, async () =>
      write(await this.withChecksums(conversationId)),
    );
  }

  private async withChecksums(conversationId: string): Promise<Conversation> {
    const { records, conversations } = this.options;
    const conversation = conversations.get(conversationId);
    if (!conversation.checksums)
      conversations.update(conversationId, { checksums: await computeChecksums(records, conversation) });
    return conversations.get(conversationId);
  }

  /** The clock of whatever of this person's the new event replaces. It has to win even over one that was misdated. */
  private async supersededClock(conversation: Conversation, { type }: EventBody, target?: string): Promise<number> {
    const { identity, records } = this.options;
    if (type === 'profile' || type === 'leave') return clockIn(conversation.members[identity.id]?.order ?? '');
    if (type === 'relays') return clockIn(conversation.relays?.[identity.id]?.order ?? '');
    if (!target || (type !== 'edit' && type !== 'reaction')) return 0;
    const about = await records['get-events-about']({ conversationId: conversation.id, subjects: [target] });
    const heads = about.flatMap((record) => readRecord(record)?.head ?? []);
    return heads.reduce(
      (most, one) => (one.author === identity.id && one.type === type ? Math.max(most, one.clock) : most),
      0,
    );
  }

  private async commit(conversationId: string, { published, push, ...batch }: Batch): Promise<void> {
    const { identity, records, conversations } = this.options;
    const present = this.options.present();
    const { writes, projections, parts } = await projectEvents(records, conversationId, batch, present);
    // Files go first: if this is cut short, the deletion comes again with the next sync.
    for (const { message, before } of projections) {
      if (message.deleted && !before?.deleted) await this.options.discardFiles(message.id);
    }
    // A folder goes as a whole, with the first of its parts to be deleted.
    const broken = new Set(parts.flatMap(({ message, messageId }) => (message.deleted ? messageId : [])));
    for (const messageId of broken) await this.options.discardFiles(messageId);
    const fresh = projections.filter(({ before }) => !before);
    const unread = fresh.filter(
      ({ message }) => this.isShown(message) && !message.deleted && message.author !== identity.id,
    );
    const { candidates, isAfresh } = await this.latestCandidates(conversationId, projections);
    const advance = (): Conversation => {
      const messages = projections.map(({ message }) => message);
      const next = withMoved(withEvents(conversations.get(conversationId), writes, identity.id, present), messages);
      return withMessages(isAfresh ? { ...next, latest: undefined } : next, candidates, unread.length);
    };
    const next = advance();
    const state = published ? 'complete' : 'offered';
    const rowsOf = ({ message, files, from = 0 }: Projection, messageId = message.id): Attachment[] => {
      const origin = { uploaderPeerId: message.author, createdAt: message.time, state } as const;
      return files.map((file, at) => attachmentOf(next, { ...file, messageId }, { ...origin, position: from + at }));
    };
    const attachments = [
      ...parts.flatMap((part) => (broken.has(part.messageId) ? [] : rowsOf(part, part.messageId))),
      ...fresh.flatMap((one) => this.options.chooseDownloads?.(one.message, rowsOf(one)) ?? rowsOf(one)),
    ];
    await records['commit-events']({
      conversation: next,
      events: writes.map(({ event }) => recordOf(event)),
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
    const changed = projections.filter(({ before }) => before).map(({ message }) => message);
    this.changes$.next({ conversation, published, push, added, changed, attachments });
  }

  /** The messages that may now be the newest. If the one that was has moved, it is sought afresh among the stored. */
  private async latestCandidates(
    conversationId: string,
    projections: Outcome['projections'],
  ): Promise<{ candidates: Message[]; isAfresh: boolean }> {
    const { records, conversations } = this.options;
    const { latest } = conversations.get(conversationId);
    const moved = projections.filter(({ message, before }) => before && before.order !== message.order);
    const isAfresh = moved.some(({ before }) => before?.order === latest?.order);
    const limit = Math.min(1000, moved.length + LATEST_CANDIDATES);
    const stored = isAfresh ? await records['get-messages']({ conversationId, limit }) : [];
    const byId = new Map([...stored, ...projections.map(({ message }) => message)].map((one) => [one.id, one]));
    return { candidates: [...byId.values()].filter((one) => this.isShown(one)), isAfresh };
  }

  private isShown({ author }: Message): boolean {
    return !this.options.isBlocked(author);
  }
}
