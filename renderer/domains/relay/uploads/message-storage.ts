import { merge } from 'rxjs';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { PeerId } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { Attachment, Message } from '../../../../shared-kernel/records';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import { ATTACHMENT_ROOT_TYPE } from '../../../../shared-kernel/relay/stored-copy';
import { ownSeq } from '../../chat/conversation-state';
import type { Conversations } from '../../chat/conversations';
import type { EventLog, LogChange } from '../../chat/event-log';
import { headOf, logIdOf } from '../../chat/signed-events';
import type { ConversationView } from '../../chat/chat';
import type { Live } from '../../runtime/live';
import type { Settings } from '../../settings/settings';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { RelayEngine } from '../engine/engine-contract';
import { isAnyoneAbsent } from '../mail/mail-routes';
import type { Perform, Upload, UploadQueue } from './upload-queue';

const FILES_PER_EVENT = 500;
const EVENTS_PER_SCAN = 100;

export interface MessageStorageOptions {
  me: PeerId;
  engine: RelayEngine;
  queue: UploadQueue;
  records: Records;
  conversations: Conversations;
  events: EventLog;
  views$: Live<readonly ConversationView[]>;
  settings$: Live<Settings>;
  timers: Timers;
  log: Log;
}

/** Puts the files of this person's messages on their relays while a recipient is away, and takes them off again. */
export class MessageStorage {
  /** By conversation and log: how far ours has been searched for messages that reached nobody. */
  private readonly scanned = new Map<string, number>();

  constructor(private readonly options: MessageStorageOptions) {
    options.events.changes$.subscribe((change) => this.report(this.onChange(change)));
    merge(options.views$, options.settings$).subscribe(() => {
      if (options.queue.relays().length === 0) return;
      for (const view of options.views$.value) if (!view.left && isAnyoneAbsent(view)) this.report(this.scan(view));
    });
  }

  uploadsOf(messageId: string): Upload[] {
    return this.options.queue.all().filter((upload) => upload.use === 'message' && upload.messageId === messageId);
  }

  /** On request: all of its files that the relays don't hold, whatever their size. */
  async store({ id: messageId }: Message): Promise<void> {
    const { records, queue } = this.options;
    const uploads = this.uploadsOf(messageId).filter((upload) => isCurrent(upload, this.options.timers.now()));
    for (const { id } of uploads) queue.retry(id);
    const covered = new Set(uploads.flatMap(({ positions }) => positions));
    const files = (await records['get-attachments-for-message']({ messageId })).filter(
      (row) => !covered.has(row.position),
    );
    if (files.length > 0) await this.add(files.filter(({ state }) => state === 'complete'));
  }

  async unstore(messageId: string): Promise<void> {
    for (const { id } of this.uploadsOf(messageId)) await this.options.queue.remove(id);
  }

  readonly perform: Perform = async ({ task, upload, destination, files }) => {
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
      if (!message || message.deleted) throw new FerryError('lost', 'The message has been deleted.');
      const content = { places, files: stored.slice(at, at + FILES_PER_EVENT) };
      await events.publish(conversationId, { type: 'stored', content }, { target });
    }
    return { ...placement, seq: ownSeq(conversations.get(conversationId), me) };
  };

  private report(work: Promise<void>): void {
    work.catch((error: unknown) => this.options.log('Could not store files on a relay', error));
  }

  private async add(files: readonly Attachment[]): Promise<void> {
    await this.options.queue.add(files, { use: 'message', ttlSeconds: STORE_SECONDS });
  }

  private async storeByItself(files: readonly Attachment[]): Promise<void> {
    const { settings$, queue } = this.options;
    const small = files.filter(({ size, state }) => state === 'complete' && size <= settings$.value.relayAutoBytes);
    if (small[0] && queue.relays().length > 0 && this.uploadsOf(small[0].messageId).length === 0) await this.add(small);
  }

  private async onChange({ conversation, published, attachments, changed }: LogChange): Promise<void> {
    const view = this.options.views$.value.find(({ id }) => id === conversation.id);
    if (published && view && isAnyoneAbsent(view)) await this.storeByItself(attachments);
    for (const { id, deleted } of changed) if (deleted) await this.unstore(id);
  }

  /** Finds what was sent before there was a relay, or to someone whose connection had in fact died. */
  private async scan(view: ConversationView): Promise<void> {
    const { me, records } = this.options;
    const { id: conversationId, log, deliveredSeq } = view;
    const key = `${conversationId}:${log}`;
    const end = ownSeq(view, me);
    const start = Math.max(deliveredSeq, this.scanned.get(key) ?? 0);
    this.scanned.set(key, Math.max(start, end));
    const logId = logIdOf({ author: me, log });
    for (let after = start; after < end; after += EVENTS_PER_SCAN) {
      for (const { event, subject } of await records['get-events']({
        conversationId,
        logId,
        after,
        limit: EVENTS_PER_SCAN,
      })) {
        if (!subject || headOf(event)?.type !== 'message') continue;
        const files = await records['get-attachments-for-message']({ messageId: subject });
        await this.storeByItself(
          files.filter(({ createdAt }) => createdAt + STORE_SECONDS * 1000 > this.options.timers.now()),
        );
      }
    }
  }
}

/** Neither taken off the relays nor expired. */
export function isCurrent({ state, places }: Upload, now: number): boolean {
  return state !== 'removed' && (places.length === 0 || places.some(({ expiresAt }) => expiresAt > now));
}
