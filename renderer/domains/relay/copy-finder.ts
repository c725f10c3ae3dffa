import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment, EventRecord } from '../../../shared-kernel/records';
import { MAX_RELAYS } from '../../../shared-kernel/relay/relay-limits';
import type { StoredCopy } from '../../../shared-kernel/relay/stored-copy';
import type { EventLog } from '../chat/event-log';
import { headOf, readEvent } from '../chat/signed-events';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import { Backoff } from './backoff';

const MESSAGES_PER_READ = 100;

export interface CopyFinderOptions {
  records: Pick<Records, 'get-events-about'>;
  events: Pick<EventLog, 'changes$'>;
  timers: Timers;
  log: Log;
}

/** By file id. Only a message's author is believed about where its files are, and only about that message's. */
function copiesIn(about: readonly EventRecord[], author: PeerId | undefined): Map<string, StoredCopy[]> {
  if (!about.some(({ event }) => headOf(event)?.type === 'stored')) return new Map();
  const bodies = about
    .flatMap(({ event }) => readEvent(event) ?? [])
    .sort((a, b) => a.head.clock - b.head.clock)
    .flatMap(({ head, body }) => (head.author === author && body ? [body] : []));
  const announced = bodies.flatMap((body) => (body.type === 'message' ? body.content.files : []));
  const copies = new Map(announced.map(({ fileId }): [string, StoredCopy[]] => [fileId, []]));
  for (const { places, files } of bodies.flatMap((body) => (body.type === 'stored' ? [body.content] : []))) {
    for (const { fileId, body, hashes } of files) {
      const older = copies.get(fileId)?.filter(({ url }) => !places.some((place) => place.url === url));
      const newer = places.map((place) => ({ ...place, key: body.content_key, data: body.children, hashes }));
      if (older) copies.set(fileId, [...newer, ...older].slice(0, MAX_RELAYS));
    }
  }
  return copies;
}

/** Reads from `stored` events where wanted files are, many messages to a query. RelaySources owns it. */
export class CopyFinder {
  /** The author of each message that is followed. */
  private readonly authors = new Map<string, PeerId>();
  /** By conversation: the messages that are still to be looked up. */
  private readonly unread = new Map<string, Set<string>>();
  private readonly backoff: Backoff;
  private reading = false;

  constructor(
    private readonly options: CopyFinderOptions,
    private readonly onFound: (copies: ReadonlyMap<string, readonly StoredCopy[]>) => void,
  ) {
    this.backoff = new Backoff(options.timers);
    options.events.changes$.subscribe(({ changed }) => {
      for (const { id, conversationId } of changed) if (this.authors.has(id)) this.lookUp(conversationId, id);
    });
  }

  /** Looks its message up now, and again whenever that changes. */
  follow({ conversationId, messageId, uploaderPeerId }: Attachment): void {
    if (this.authors.has(messageId) || !uploaderPeerId) return;
    this.authors.set(messageId, uploaderPeerId);
    this.lookUp(conversationId, messageId);
  }

  private lookUp(conversationId: string, messageId: string): void {
    this.unread.set(conversationId, (this.unread.get(conversationId) ?? new Set<string>()).add(messageId));
    if (this.reading) return;
    this.reading = true;
    queueMicrotask(() => void this.readAll());
  }

  private async readAll(): Promise<void> {
    for (const [conversationId, ids] of this.unread) {
      this.unread.delete(conversationId);
      const all = [...ids];
      for (let at = 0; at < all.length; at += MESSAGES_PER_READ) {
        const subjects = all.slice(at, at + MESSAGES_PER_READ);
        await this.read(conversationId, subjects).catch((error: unknown) => {
          this.options.log('Could not look for a stored copy', error);
          this.backoff.later(subjects.join(), () => subjects.forEach((id) => this.lookUp(conversationId, id)));
        });
      }
    }
    this.reading = false;
  }

  private async read(conversationId: string, subjects: string[]): Promise<void> {
    const about = await this.options.records['get-events-about']({ conversationId, subjects });
    const copies = subjects.flatMap((id) => [
      ...copiesIn(
        about.filter(({ subject }) => subject === id),
        this.authors.get(id),
      ),
    ]);
    if (copies.length > 0) this.onFound(new Map(copies));
  }
}
