import { BehaviorSubject, takeUntil, timer, type Observable } from 'rxjs';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { messageIdOf, type PeerId } from '../../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { NO_PIECES } from '../../../../shared-kernel/pieces/piece-set';
import type { Attachment, Conversation } from '../../../../shared-kernel/records';
import type { EarlyMessage } from '../../../../shared-kernel/wire/early-messages';
import type { Network } from '../../network/network';
import type { PeerLink } from '../../network/peer-link';
import type { Catalog } from '../catalog';
import type { DownloadControl } from '../download/download-control';
import type { Downloads } from '../download/downloads';
import type { RetryOptions } from '../retries';
import { EarlyJournal, type Begun } from './early-journal';
import { earlyRows, isSameFile, unsignedOf, type Unsigned } from './unsigned';

const MAX_OFFERS_PER_LINK = 16;
/** An author who is back for this long, and has neither offered a message again nor signed it, has given it up. */
const GIVEN_UP_AFTER_MS = 60_000;

export interface EarlyReceivingOptions extends RetryOptions {
  records: Records;
  api: FileStoreApi;
  network: Network;
  catalog: Catalog;
  downloads: Downloads;
  control: DownloadControl;
  isBlocked: (peerId: PeerId) => boolean;
  findConversation: (id: string) => Conversation | undefined;
  conversationsChanged$: Observable<unknown>;
  /** What its card says may have changed. */
  onChanged(file: Attachment): void;
  onDiscarded(files: readonly Attachment[]): void;
}

interface Entry extends Pick<Begun, 'changes'> {
  message: Unsigned;
  /** Where it is on offer. */
  links: Set<PeerLink>;
  /** It waits for its conversation to be known here, and then for the database to say that it is not signed already. */
  phase: 'waiting' | 'checking' | 'shown';
}

function isBegun({ changes }: Entry): boolean {
  return Object.values(changes).some(({ state }) => state === 'wanted' || state === 'paused');
}

/**
 * Shows others' messages while they hash the files, and hands each download on when the signed message comes. One that
 * nobody has asked for goes with its author's link. The attachment service owns it, for the peer's life.
 */
export class EarlyReceiving {
  readonly messages$ = new BehaviorSubject<readonly Unsigned[]>([]);
  private readonly entries = new Map<string, Entry>();
  private readonly journal: EarlyJournal;

  constructor(private readonly options: EarlyReceivingOptions) {
    this.journal = new EarlyJournal(options, async () => {
      // A download leaves the journal only once its signed row says that it is wanted.
      await options.catalog.flush();
      return [...this.entries.values()].filter(isBegun).map(({ message, changes }) => {
        const { author, time, content } = message;
        return { author, time, content, changes };
      });
    });
    options.network.linked$.subscribe((link) => this.listen(link));
    options.conversationsChanged$.subscribe(() => this.entries.forEach((entry) => this.review(entry)));
    options.catalog.early.updates$.subscribe(({ row, change }) => {
      const changes = this.entries.get(row.messageId)?.changes;
      if (!changes) return;
      changes[row.id] = { ...changes[row.id], ...change };
      this.journal.saving.request();
    });
  }

  /** Call before going online. */
  async load(): Promise<void> {
    const { records, catalog, findConversation } = this.options;
    for (const { author, time, content, changes } of await this.journal.load()) {
      const message = unsignedOf(author, content, time, 'coming');
      const conversation = findConversation(content.conversationId);
      if (!conversation) continue;
      const [signed] = await records['get-messages-by-id']({ ids: [message.id] });
      const rows = await catalog.all({ messageId: message.id });
      this.show({ message, changes, links: new Set(), phase: 'shown' }, conversation);
      if (signed) this.replace(message.id)?.(rows);
    }
    await this.restoreAll();
  }

  /** Gives a download to each early row that is wanted or paused. */
  async restoreAll(): Promise<void> {
    const { api, catalog, downloads } = this.options;
    for (const row of [...this.entries.keys()].flatMap((id) => catalog.early.of(id))) {
      if (row.state === 'offered') continue;
      const have = await api['get-file-pieces']({ file: storedFileOf(row) }).catch(() => NO_PIECES);
      if (catalog.early.get(row.id) === row) downloads.restore(row, have);
    }
  }

  flush(): Promise<void> {
    return this.journal.saving.flush();
  }

  isOnOffer(messageId: string): boolean {
    return !!this.entries.get(messageId)?.links.size;
  }

  /** For when the signed message has been stored. Gives what to call with its rows, once they are in the catalog. */
  replace(messageId: string): ((signed: readonly Attachment[]) => void) | undefined {
    const { catalog, downloads, control } = this.options;
    const entry = this.entries.get(messageId);
    if (!entry) return undefined;
    const rows = this.remove(entry);
    const stopped = new Map(rows.map((row) => [row.id, downloads.detach(row)]));
    return (signed) => {
      const byId = new Map(signed.map((row) => [row.id, row]));
      for (const early of rows) {
        const [row, change] = [byId.get(early.id), entry.changes[early.id]];
        if (!change) continue;
        if (!row || !isSameFile(early, row)) void this.delete([early]);
        else if (row.state === 'offered') {
          catalog.update(row.id, change);
          control.takeOver(row.id, stopped.get(row.id));
        }
      }
      if (isBegun(entry)) this.journal.saving.request();
    };
  }

  private listen(link: PeerLink): void {
    const { timers, network, findConversation } = this.options;
    link.messages$.subscribe((message) => {
      if (message.type === 'early-message') this.offered(link, message);
      if (message.type !== 'early-withdrawn') return;
      const entry = this.entries.get(messageIdOf(message.conversationId, link.peerId, message.nonce));
      if (entry) this.withdraw(entry);
    });
    link.closed$.subscribe(() => {
      for (const entry of this.entries.values()) {
        if (!entry.links.delete(link) || entry.links.size > 0) continue;
        if (isBegun(entry)) this.redraw(entry);
        else this.discard(entry);
      }
    });
    const awaited = [...this.entries.values()].filter(({ message: { author, content, stage } }) => {
      const conversation = findConversation(content.conversationId);
      return stage === 'coming' && author === link.peerId && conversation && network.belongs(link, conversation);
    });
    if (awaited.length === 0) return;
    timer(GIVEN_UP_AFTER_MS, timers)
      .pipe(takeUntil(link.closed$))
      .subscribe(() => {
        for (const entry of awaited) if (this.isCurrent(entry) && entry.links.size === 0) this.withdraw(entry);
      });
  }

  private offered(link: PeerLink, content: EarlyMessage): void {
    const { timers, network, findConversation } = this.options;
    const conversation = findConversation(content.conversationId);
    if (conversation && !network.belongs(link, conversation)) return;
    if (content.files.length > 0 && content.files.length !== content.count) return;
    if ([...this.entries.values()].filter(({ links }) => links.has(link)).length >= MAX_OFFERS_PER_LINK) return;
    const message = unsignedOf(link.peerId, content, timers.now(), 'coming');
    const entry = this.entries.get(message.id) ?? { message, changes: {}, links: new Set(), phase: 'waiting' };
    this.entries.set(message.id, entry);
    entry.links.add(link);
    this.redraw(entry);
    this.review(entry);
  }

  private review(entry: Entry): void {
    const { network, findConversation, isBlocked, log } = this.options;
    const conversation = findConversation(entry.message.content.conversationId);
    const isOpen = conversation && !conversation.hidden && !conversation.left && !isBlocked(entry.message.author);
    if (entry.phase === 'shown' && !isOpen) return this.discard(entry);
    if (entry.phase !== 'waiting' || !isOpen) return;
    if (![...entry.links].some((link) => network.belongs(link, conversation))) return this.discard(entry);
    entry.phase = 'checking';
    this.options.records['get-messages-by-id']({ ids: [entry.message.id] }).then(
      ([signed]) => this.isCurrent(entry) && (signed ? this.remove(entry) : this.show(entry, conversation)),
      (error: unknown) => log('Could not look for a message', error),
    );
  }

  private show(entry: Entry, conversation: Conversation): void {
    const rows = earlyRows(conversation, entry.message).map((row) => ({ ...row, ...entry.changes[row.id] }));
    this.options.catalog.early.set(rows);
    entry.phase = 'shown';
    this.entries.set(entry.message.id, entry);
    this.publish();
  }

  private redraw({ message }: Entry): void {
    for (const row of this.options.catalog.early.of(message.id)) this.options.onChanged(row);
  }

  private withdraw(entry: Entry): void {
    this.discard(entry);
    if (!isBegun(entry)) return;
    const message: Unsigned = { ...entry.message, stage: 'withdrawn' };
    this.entries.set(message.id, { message, changes: {}, links: new Set(), phase: 'shown' });
    this.publish();
  }

  private discard(entry: Entry): void {
    const rows = this.remove(entry);
    this.options.downloads.drop(rows);
    this.options.onDiscarded(rows);
    if (Object.keys(entry.changes).length === 0) return;
    void this.delete(rows.filter(({ id }) => entry.changes[id])).then(() => this.journal.saving.request());
  }

  private async delete(rows: readonly Attachment[]): Promise<void> {
    const { api, log } = this.options;
    await Promise.all(rows.map(({ relativePath }) => api['delete-file']({ relativePath }))).catch((error: unknown) =>
      log('Could not remove a file that was never sent', error),
    );
  }

  private remove({ message, phase }: Entry): Attachment[] {
    this.entries.delete(message.id);
    if (phase !== 'shown') return [];
    this.publish();
    return this.options.catalog.early.remove(message.id);
  }

  private isCurrent(entry: Entry): boolean {
    return this.entries.get(entry.message.id) === entry;
  }

  private publish(): void {
    const shown = [...this.entries.values()].filter(({ phase }) => phase === 'shown');
    this.messages$.next(shown.map(({ message }) => message));
  }
}
