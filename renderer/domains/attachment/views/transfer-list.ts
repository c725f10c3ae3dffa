import { BehaviorSubject } from 'rxjs';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { MAX_FILES_PER_MESSAGE } from '../../../../shared-kernel/limits';
import type { Attachment, Message } from '../../../../shared-kernel/records';
import type { Catalog } from '../catalog';
import { isMoving, summarize, type Progress, type TransferView } from '../file-view';
import { RetriedTask, type RetryOptions } from '../retries';
import { slicesOf } from '../slices';
import type { FileViews } from './file-views';
import type { ViewList } from './view-list';

/** How much of what has finished stays listed. */
const KEPT = { messages: 100, files: 2 * MAX_FILES_PER_MESSAGE };
const MESSAGES_AT_ONCE = 100;

export interface TransferListOptions extends RetryOptions {
  catalog: Catalog;
  records: Pick<Records, 'get-messages-by-id'>;
  views: FileViews;
}

/** A message with a file that has been on the move. */
interface Tracked {
  /** A set is one row, with all its files. Otherwise each file that has moved is a row. */
  setName?: string;
  files: ViewList;
  rows: TransferView[];
}

function isOver(transfer: Progress): boolean {
  return !isMoving(transfer) && !['paused', 'not-found', 'disk-full'].includes(transfer.status);
}

/** The rows of the transfers panel, newest first. There is one for the life of the peer. */
export class TransferList {
  readonly transfers$ = new BehaviorSubject<readonly TransferView[]>([]);
  private readonly tracked = new Map<string, Tracked>();
  /** Messages of which it is not yet known whether they are sets. They are not listed until it is. */
  private readonly unread = new Set<string>();
  /** In the order that they ended. */
  private readonly finished = new Map<string, Tracked>();
  private readonly reading: RetriedTask;

  constructor(private readonly options: TransferListOptions) {
    this.reading = new RetriedTask('Could not read a transfer', options, () => this.readMessages());
    options.views.refreshes$.subscribe((dirty) => this.refresh(dirty));
  }

  /** Its progress has changed. */
  moved(file: Attachment): void {
    const tracked = this.tracked.get(file.messageId) ?? this.track(file.messageId);
    tracked.files.add([file]);
    this.options.views.redraw(file);
  }

  /** For files that have been deleted. */
  remove(files: readonly Attachment[]): void {
    for (const messageId of new Set(files.map((file) => file.messageId))) this.forget(messageId);
    this.publish();
  }

  private track(messageId: string): Tracked {
    const tracked: Tracked = { files: this.options.views.newList(), rows: [] };
    this.tracked.set(messageId, tracked);
    this.unread.add(messageId);
    this.reading.request();
    return tracked;
  }

  private forget(messageId: string): void {
    this.tracked.get(messageId)?.files.release();
    for (const known of [this.tracked, this.unread, this.finished]) known.delete(messageId);
  }

  private async readMessages(): Promise<void> {
    for (const ids of slicesOf([...this.unread], MESSAGES_AT_ONCE)) {
      for (const message of await this.options.records['get-messages-by-id']({ ids })) await this.readSet(message);
      for (const id of ids) {
        const [view] = this.tracked.get(id)?.files.current() ?? [];
        this.unread.delete(id);
        if (view) this.options.views.redraw(view.attachment);
      }
    }
  }

  private async readSet({ id: messageId, set }: Message): Promise<void> {
    const tracked = this.tracked.get(messageId);
    if (!set || !tracked) return;
    if (tracked.files.size < set.count) {
      for await (const files of this.options.catalog.pages({ messageId })) {
        if (this.tracked.get(messageId) !== tracked) return;
        tracked.files.add(files);
      }
    }
    tracked.setName = set.name ?? `${set.count} files`;
  }

  private rowsOf({ setName, files }: Tracked): TransferView[] {
    const views = files.current().sort((a, b) => a.attachment.position - b.attachment.position);
    const rowOf = (progress: Progress, group: Attachment[], first: Attachment): TransferView => {
      const { id: key, messageId, conversationId, name } = first;
      return { ...progress, key, messageId, conversationId, name: setName ?? name, files: group };
    };
    if (setName !== undefined) {
      const group = views.map(({ attachment }) => attachment);
      return group[0] ? [rowOf(summarize(views), group, group[0])] : [];
    }
    return views.map(({ attachment, together: _, ...progress }) => rowOf(progress, [attachment], attachment));
  }

  private refresh(dirty: ReadonlySet<string>): void {
    let changed = false;
    for (const id of dirty) {
      const tracked = this.tracked.get(id);
      tracked?.files.update(dirty);
      if (!tracked || this.unread.has(id)) continue;
      changed = true;
      tracked.rows = this.rowsOf(tracked);
      if (tracked.rows.every(isOver)) this.finished.set(id, tracked);
      else this.finished.delete(id);
    }
    if (!changed) return;
    let files = [...this.finished.values()].reduce((sum, tracked) => sum + tracked.files.size, 0);
    for (const [id, tracked] of this.finished) {
      if (this.finished.size <= KEPT.messages && files <= KEPT.files) break;
      files -= tracked.files.size;
      this.forget(id);
    }
    this.publish();
  }

  private publish(): void {
    this.transfers$.next([...this.tracked.values()].reverse().flatMap(({ rows }) => rows));
  }
}
