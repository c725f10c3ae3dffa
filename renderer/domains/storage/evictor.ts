import { BehaviorSubject } from 'rxjs';
import { NO_CONVERSATION, storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { PeerId } from '../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { InventoryRows } from '../../../shared-kernel/ipc/inventory-contract';
import type { Attachment, Keep } from '../../../shared-kernel/records';
import type { Clock } from '../../../shared-kernel/scheduling/clock';
import type { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { LocalFiles } from '../attachment/local-files';
import type { Conversations } from '../chat/conversations';
import type { Network } from '../network/network';
import { evictionOf, type Member } from './eviction-rules';
import type { Inventory } from './inventory';
import type { Sighting } from './reconciliation';
import { usageOf } from './usage';

/** A file is taken to be in use for this long after it was. */
const IN_USE_MS = 10 * 60_000;
/** One that was read this lately is being played, saved or served. */
const READING_MS = 5000;
const PAGE_ROWS = 100;
/** A run that has passed over this many files rests before it goes on. */
const MAX_PASSED_OVER = 1000;
const REST_MS = 10_000;
/** A walk that has had to rest begins again only after this long for each file that it passed over. */
const REWALK_MS_PER_FILE = 100;

type Among = Parameters<InventoryRows['get-attachments-by-use']>[0]['among'];

/** A walk through some of the files, from the one used longest ago. What lies behind it could not go at the time. */
interface Walk {
  after: { usedAt: number; id: string };
  ended: boolean;
  beganAt: number;
  passedOver: number;
}

export interface EvictorOptions {
  me: PeerId;
  records: Pick<InventoryRows, 'get-attachments-by-use'>;
  api: Pick<FileStoreApi, 'evict-file'>;
  files: Pick<LocalFiles, 'catalog' | 'locked$' | 'update' | 'isBeingServed'>;
  isHeldElsewhere(file: Attachment): Promise<boolean>;
  conversations: Pick<Conversations, 'all' | 'find'>;
  network: Pick<Network, 'links$' | 'linksOf'>;
  inventory: Inventory;
  /** Resolves once the inventory has counted every folder. */
  counted(): Promise<void>;
  fileTurns: SerialQueue;
  timers: Clock;
  /** Asks for another run. */
  again(withinMs: number): void;
}

/**
 * Keeps the store within its limit, and free of the files that the person would rather fetch on demand. It reads the
 * stored tallies, and only as many rows as it needs. StorageService owns it, and runs it once at a time.
 */
export class Evictor {
  /** In bytes; 0 is no limit. */
  readonly limit$ = new BehaviorSubject(0);
  /** Whatever was used before the app started, or before the person last changed a rule, is no longer in use. */
  private decidedAt: number;
  private readonly walks = new Map<string, Walk>();
  private passedOver = 0;
  /** The message of the file that arrived or was opened last. */
  private latest: { messageId: string; at: number } | undefined;

  constructor(private readonly options: EvictorOptions) {
    this.decidedAt = options.timers.now();
  }

  used({ messageId, uploaderPeerId }: Attachment): void {
    if (uploaderPeerId !== this.options.me) this.latest = { messageId, at: this.options.timers.now() };
  }

  ruleChanged(): void {
    this.decidedAt = this.options.timers.now();
    this.walks.clear();
  }

  /** For when files that were passed over may now be able to go. A walk that is resting keeps its place. */
  reconsider(): void {
    for (const [key, { ended, beganAt, passedOver }] of this.walks) {
      const isDue =
        passedOver < MAX_PASSED_OVER || this.options.timers.elapsed() - beganAt > passedOver * REWALK_MS_PER_FILE;
      if (ended && isDue) this.walks.delete(key);
    }
  }

  async run(): Promise<void> {
    const { files, network, conversations, inventory } = this.options;
    // With nobody to vouch for a file, none can go.
    if (files.locked$.value || network.links$.value.length === 0) return;
    this.passedOver = 0;
    const neverKept = conversations.all().filter((one) => one.keep === 'never' && network.linksOf(one).length > 0);
    await this.walk('never-kept');
    for (const { id } of neverKept) await this.walk({ conversationId: id });
    if (this.limit$.value === 0) return;
    await this.options.counted();
    await inventory.catchUp();
    await this.walk('all');
  }

  private isOverLimit(): boolean {
    const limit = this.limit$.value;
    return limit > 0 && usageOf([...this.options.inventory.folders$.value.values()]).bytes > limit;
  }

  private async walk(among: Among): Promise<void> {
    const key = typeof among === 'string' ? among : among.conversationId;
    const walk = this.walks.get(key) ?? {
      after: { usedAt: 0, id: '' },
      ended: false,
      beganAt: this.options.timers.elapsed(),
      passedOver: 0,
    };
    this.walks.set(key, walk);
    const needsRoom = among === 'all';
    const isDone = (): boolean => this.walks.get(key) !== walk || (needsRoom && !this.isOverLimit());
    walk.ended = true;
    while (!isDone()) {
      if (this.passedOver >= MAX_PASSED_OVER) {
        walk.ended = false;
        return this.options.again(REST_MS);
      }
      const page = await this.options.records['get-attachments-by-use']({ among, after: walk.after, limit: PAGE_ROWS });
      let waits = false;
      for (const file of page) {
        if (isDone()) return;
        const outcome = await this.offer(file, needsRoom);
        if (outcome !== 'evicted') this.passedOver++;
        if (outcome === 'kept') walk.passedOver++;
        waits ||= outcome === 'in-use';
        // The walk stays before a file that is in use, so that the next run comes back to it.
        if (!waits || page.length === PAGE_ROWS) walk.after = { usedAt: file.usedAt ?? 0, id: file.id };
      }
      if (page.length < PAGE_ROWS) return;
    }
  }

  private async offer(file: Attachment, needsRoom: boolean): Promise<'evicted' | 'in-use' | 'kept'> {
    const { inventory, timers } = this.options;
    if (!this.mayEverGo(file)) return 'kept';
    const settledAt = Math.max(this.decidedAt, timers.now() - IN_USE_MS);
    const spared = this.latest && this.latest.at > settledAt ? this.latest.messageId : undefined;
    if (file.messageId === spared) return 'in-use';
    const seen = await inventory.refresh([file.relativePath], true);
    const own = seen.find(({ path }) => path === file.relativePath)?.file;
    if (!own || own.inPlace) return 'kept';
    const family = seen.filter((one) => one.file === own || (own.family && one.file?.family === own.family));
    const members = family.map((one) => this.memberOf(one));
    const going = evictionOf(file.id, members, { needsRoom, settledAt, spared });
    if (members.some(({ isBusy }) => isBusy)) this.options.again(READING_MS);
    if (typeof going === 'string') return going;
    for (const one of going) if (!(await this.options.isHeldElsewhere(one))) return 'kept';
    for (const one of going) if (!(await this.options.fileTurns.run(one.id, () => this.evict(one)))) return 'kept';
    await inventory.catchUp();
    return 'evicted';
  }

  private memberOf({ path, file, row }: Sighting): Member {
    const { files, timers } = this.options;
    const readAt = file?.readAt ?? 0;
    const evictable = row?.relativePath === path && row.state === 'complete' && this.mayEverGo(row) ? row : undefined;
    return {
      file: evictable,
      keep: evictable && this.keepOf(evictable),
      usedAt: row?.usedAt ?? 0,
      readAt,
      isBusy: !!evictable && (timers.now() - readAt < READING_MS || files.isBeingServed(evictable)),
    };
  }

  /** What can be told from its row alone, with no call to the store or to a peer. */
  private mayEverGo(file: Attachment): boolean {
    const { me, conversations, network } = this.options;
    const conversation = file.conversationId === NO_CONVERSATION ? undefined : conversations.find(file.conversationId);
    if (!conversation || file.uploaderPeerId === me || this.keepOf(file) === 'always') return false;
    return network.linksOf(conversation).length > 0;
  }

  private keepOf(file: Attachment): Keep | undefined {
    return file.keep ?? this.options.conversations.find(file.conversationId)?.keep;
  }

  private async evict({ id, usedAt }: Attachment): Promise<boolean> {
    const { api, files } = this.options;
    const file = await files.catalog.find(id);
    // It may have been opened, kept or deleted while the peers were being asked.
    if (file?.state !== 'complete' || this.keepOf(file) === 'always' || file.usedAt !== usedAt) return false;
    files.update(file, { state: 'offered', evicted: true });
    try {
      await api['evict-file']({ file: storedFileOf(file) });
    } catch (error) {
      files.update(file, { state: 'complete', evicted: null });
      throw error;
    }
    return true;
  }
}
