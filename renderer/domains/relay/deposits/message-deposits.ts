import { merge } from 'rxjs';
import { errorKind, FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { MAX_FILES_PER_MESSAGE } from '../../../../shared-kernel/limits';
import type { Attachment, Conversation, Message } from '../../../../shared-kernel/records';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import { ATTACHMENT_ROOT_TYPE, hasExpired } from '../../../../shared-kernel/relay/stored-copy';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';
import type { Conversations } from '../../chat/conversations';
import type { EventLog, LogChange } from '../../chat/event-log';
import { readEvent } from '../../chat/signed-events';
import type { Live } from '../../runtime/live';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { Settings } from '../../settings/settings';
import { Backoff } from '../backoff';
import type { RelayEngine } from '../engine/engine-contract';
import type { MailRoute } from '../mail/visit';
import { ownLogOf } from '../own-log';
import type { Recipients } from '../recipients';
import type { Perform } from '../uploads/send-upload';
import { isCurrent, type Upload } from '../uploads/upload';
import type { UploadQueue } from '../uploads/upload-queue';

const FILES_PER_EVENT = 500;
const ROWS_PER_READ = 100;

export interface MessageDepositsOptions {
  me: PeerId;
  engine: RelayEngine;
  queue: UploadQueue;
  records: Pick<Records, 'get-events' | 'get-messages-by-id' | 'get-attachments-for-message'>;
  conversations: Conversations;
  events: EventLog;
  recipients: Recipients;
  settings$: Live<Settings>;
  timers: Timers;
  log: Log;
}

/**
 * Puts the files of this person's messages on their relays while a recipient is away, and takes them off again.
 * `startRelay` owns it until the peer stops.
 */
export class MessageDeposits {
  /** By conversation and log: how far ours has been searched for messages that reached nobody. */
  private readonly scanned = new Map<string, number>();
  private readonly scans = new SerialQueue();
  private readonly backoff: Backoff;

  constructor(private readonly options: MessageDepositsOptions) {
    const { events, recipients, settings$, conversations, queue, timers } = options;
    this.backoff = new Backoff(timers);
    queue.serve('message', this.perform);
    events.changes$.subscribe((change) => this.onChange(change));
    merge(recipients.departed$, settings$).subscribe(() => {
      if (queue.relays().length === 0) return;
      for (const { id } of conversations.all().filter((one) => this.needsScan(one)))
        this.persist(`scan ${id}`, () => this.scans.run('', () => this.scan(id)));
    });
    this.persist('deleted', () => this.removeDeleted());
  }

  /** Those of every message, or of one. */
  currentUploads(messageId?: string): Upload[] {
    const { queue, timers } = this.options;
    const uploads = messageId
      ? queue.ofMessage(messageId, 'message')
      : queue.all().filter(({ use }) => use === 'message');
    return uploads.filter((upload) => isCurrent(upload, timers.now()));
  }

  /** On request: all of its files that the relays don't hold, whatever their size. */
  async store({ id: messageId, set }: Message): Promise<void> {
    if (set?.parts) throw new FerryError('too-many-files.relay', { most: MAX_FILES_PER_MESSAGE });
    const { records, queue } = this.options;
    const uploads = this.currentUploads(messageId);
    for (const { id } of uploads) queue.retry(id);
    const covered = new Set(uploads.flatMap(({ positions }) => positions));
    const files = (await records['get-attachments-for-message']({ messageId })).filter(
      (row) => !covered.has(row.position),
    );
    if (files.length > 0) await this.add(files.filter(({ state }) => state === 'complete'));
  }

  async unstore(messageId: string): Promise<void> {
    const { queue } = this.options;
    for (const { id } of queue.ofMessage(messageId, 'message')) await queue.remove(id);
  }

  /** Sends a conversation's files again to a relay that should still have them. It skips what it does have. */
  async resend({ conversationId, url }: MailRoute): Promise<void> {
    const { queue, timers } = this.options;
    for (const upload of this.currentUploads().filter((one) => one.conversationId === conversationId)) {
      const place = upload.places.find((one) => one.url === url);
      if (place && !hasExpired(place.expiresAt, timers.now())) await queue.resend(upload, url);
    }
  }

  private readonly perform: Perform = async ({ task, upload, destination, files }) => {
    const { me, engine, events, conversations, records } = this.options;
    const { conversationId, messageId: target } = upload;
    const { trees, ...placement } = await engine.api['store-files']({ task, destination, files });
    const { places } = placement;
    if (places.length === 0) return placement;
    const stored = files.flatMap(({ id: fileId, name: filename, mimeType: mime }, index) => {
      const tree = trees[index];
      const body = tree && { filename, mime, children: tree.data, content_key: tree.key };
      return body ? [{ fileId, mime: ATTACHMENT_ROOT_TYPE, body, hashes: tree.hashes } as const] : [];
    });
    for (let at = 0; at < stored.length; at += FILES_PER_EVENT) {
      const [message] = await records['get-messages-by-id']({ ids: [target] });
      if (!message || message.deleted) throw new FerryError('lost.upload-message');
      const content = { places, files: stored.slice(at, at + FILES_PER_EVENT) };
      await events.publish(conversationId, { type: 'stored', content }, { target });
    }
    const { log, seq } = ownLogOf(conversations.get(conversationId), me);
    return { ...placement, log, seq, trees: trees.length === 1 ? trees[0] : undefined };
  };

  /** Runs it until it succeeds, and logs the first failure. */
  private persist(key: string, work: () => Promise<void>, isRetry = false): void {
    work().then(
      () => this.backoff.clear(key),
      (error: unknown) => {
        if (!isRetry && errorKind(error) !== 'locked')
          this.options.log('Could not keep files in step with a relay', error);
        this.backoff.later(key, () => this.persist(key, work, true));
      },
    );
  }

  private async add(files: readonly Attachment[]): Promise<void> {
    await this.options.queue.add(files, { use: 'message', ttlSeconds: STORE_SECONDS });
  }

  /** Once for each message, so that what the person has taken off a relay stays off. */
  private async storeUnasked(files: readonly Attachment[]): Promise<void> {
    const { settings$, queue } = this.options;
    const small = files.filter(({ size, state }) => state === 'complete' && size <= settings$.value.relayAutoBytes);
    const isNew = small[0] && queue.ofMessage(small[0].messageId, 'message').length === 0;
    if (isNew && queue.relays().length > 0) await this.add(small);
  }

  private onChange({ conversation, published, attachments, added, changed }: LogChange): void {
    // A folder that takes several messages is not stored.
    const [file] = added.some(({ set }) => !set?.parts) ? attachments : [];
    if (published && file && this.options.recipients.isAnyoneAbsent(conversation))
      this.persist(`store ${file.messageId}`, () => this.storeUnasked(attachments));
    for (const { id, deleted } of changed) if (deleted) this.persist(`unstore ${id}`, () => this.unstore(id));
  }

  /** The app may have stopped between deleting a message and noting that its files must go. */
  private async removeDeleted(): Promise<void> {
    const ids = [...new Set(this.currentUploads().map(({ messageId }) => messageId))];
    for (let at = 0; at < ids.length; at += ROWS_PER_READ) {
      const messages = await this.options.records['get-messages-by-id']({ ids: ids.slice(at, at + ROWS_PER_READ) });
      for (const { id, deleted } of messages) if (deleted) await this.unstore(id);
    }
  }

  private scanStart(conversation: Conversation): number {
    const { log, deliveredSeq } = ownLogOf(conversation, this.options.me);
    return Math.max(deliveredSeq, this.scanned.get(`${conversation.id} ${log}`) ?? 0);
  }

  private needsScan(conversation: Conversation): boolean {
    const { me, recipients } = this.options;
    const isBehind = this.scanStart(conversation) < ownLogOf(conversation, me).seq;
    return isBehind && !conversation.left && recipients.isAnyoneAbsent(conversation);
  }

  /**
   * Finds what was sent before there was a relay, or to someone whose connection had in fact died. It reads from the
   * newest back, and no further than a relay would have kept.
   */
  private async scan(conversationId: string): Promise<void> {
    const { me, records, conversations, timers } = this.options;
    const conversation = conversations.find(conversationId);
    if (!conversation || !this.needsScan(conversation)) return;
    const { log, logId, seq } = ownLogOf(conversation, me);
    const start = this.scanStart(conversation);
    const oldest = timers.now() - STORE_SECONDS * 1000;
    for (let end = seq; end > start; end -= ROWS_PER_READ) {
      const limit = Math.min(ROWS_PER_READ, end - start);
      const page = await records['get-events']({ conversationId, logId, after: end - limit, limit });
      const recent = page.flatMap(({ event }) => readEvent(event) ?? []).filter(({ head }) => head.clock > oldest);
      for (const { body, subject } of recent) {
        if (!subject || body?.type !== 'message' || body.content.files.length === 0 || body.content.folder?.whole)
          continue;
        await this.storeUnasked(await records['get-attachments-for-message']({ messageId: subject }));
      }
      // An event with a sealed preview is withheld until the vault is open.
      if (page.length < limit) throw new FerryError('locked.mail');
      if (recent.length < page.length) break;
    }
    this.scanned.set(`${conversationId} ${log}`, seq);
  }
}
