import { defer, Subscription } from 'rxjs';
import { hasRoot, NO_CONVERSATION, storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import type { FileStoreApi, FileStoreEvent } from '../../../../shared-kernel/ipc/file-store-contract';
import { NO_PIECES } from '../../../../shared-kernel/pieces/piece-set';
import type { Attachment, Conversation } from '../../../../shared-kernel/records';
import { idInPath } from '../attachment-row';
import { Backlog } from '../backlog';
import type { Catalog } from '../catalog';
import { retried, type RetryOptions } from '../retries';
import type { FileReuse } from '../reuse/file-reuse';
import type { Download } from './download-state';
import type { Downloads } from './downloads';

/** Thousands may be waiting for a holder, and neither the start nor the person is to wait for them. */
const RESTORE = { limit: 100, pauseMs: 100 };

export interface DownloadControlOptions extends RetryOptions {
  api: FileStoreApi;
  catalog: Catalog;
  downloads: Downloads;
  reuse: FileReuse;
  isLocked(): boolean;
  findConversation: (id: string) => Conversation | undefined;
}

/**
 * Starts and stops downloads: when the person asks, when the store finds a file gone, and for those that an earlier run
 * left. There is one for the life of the peer.
 */
export class DownloadControl {
  private restoring: Subscription | undefined;
  private readonly backlog: Backlog;

  constructor(private readonly options: DownloadControlOptions) {
    this.backlog = new Backlog(options.timers);
  }

  start(files: readonly Attachment[], onDemand: boolean): void {
    this.inSlices(files, (rows) => {
      this.useTwins(rows);
      for (const row of rows) this.options.downloads.send(row, { type: 'start', onDemand });
    });
  }

  halt(files: readonly Attachment[], type: 'pause' | 'cancel'): void {
    // Last first, so that no file in the queue is started by the stopping of one before it.
    this.inSlices(files.toReversed(), (rows) => rows.forEach((row) => this.options.downloads.send(row, { type })));
  }

  /** Goes on under the signed row, from where the download under the early one stood. */
  takeOver(id: string, early: Download | undefined): void {
    const row = this.options.catalog.current(id);
    if (row?.state !== 'wanted' && row?.state !== 'paused') return;
    if (row.state === 'wanted') this.useTwins([row]);
    this.options.downloads.restore(row, early?.have ?? NO_PIECES, early);
  }

  /** Takes up, in the background, the downloads that the rows say are wanted or paused. */
  restore(): void {
    const { catalog, timers } = this.options;
    const restoreAll = async (state: Attachment['state'], isStopped: () => boolean): Promise<void> => {
      for await (const rows of catalog.pages({ state }, { limit: RESTORE.limit })) {
        await this.restorePage(rows, isStopped);
        await new Promise<void>((resolve) => timers.after(RESTORE.pauseMs, resolve));
        if (isStopped()) return;
      }
    };
    this.restoring?.unsubscribe();
    const run = (this.restoring = new Subscription());
    for (const state of ['wanted', 'paused'] as const) {
      const restored$ = defer(() => restoreAll(state, () => run.closed));
      run.add(restored$.pipe(retried('Could not take up the downloads', this.options)).subscribe());
    }
  }

  stop(): void {
    this.restoring?.unsubscribe();
  }

  onStoreEvent(event: FileStoreEvent): void {
    const { downloads } = this.options;
    const id = idInPath(event.relativePath);
    if (event.type === 'piece-wanted') downloads.tell(id, { type: 'piece-wanted', piece: event.piece });
    if (event.type !== 'file-lost' && event.type !== 'file-damaged') return;
    this.withRows([{ id }], ([file]) => {
      if (file?.state !== 'complete') return;
      downloads.send(file, { type: 'lost' });
      // Nobody meant to change it, so it is mended without being asked for.
      if (event.type === 'file-damaged') this.start([file], false);
    });
  }

  async checkPresence(file: Attachment): Promise<void> {
    if (file.state !== 'complete' || !hasRoot(file)) return;
    const exists = await this.options.api['file-exists']({ file: storedFileOf(file) }).catch(() => true);
    if (!exists) this.onStoreEvent({ type: 'file-lost', relativePath: file.relativePath });
  }

  private async restorePage(rows: readonly Attachment[], isStopped: () => boolean): Promise<void> {
    const { api, catalog, downloads, findConversation } = this.options;
    if (isStopped()) return;
    const held = await Promise.all(
      rows.map((row) => api['get-file-pieces']({ file: storedFileOf(row) }).catch(() => NO_PIECES)),
    );
    if (isStopped()) return;
    // Any of them may have been finished, cancelled or deleted meanwhile.
    const left = rows.flatMap(({ id, conversationId }, index) => {
      const file =
        conversationId === NO_CONVERSATION || findConversation(conversationId) ? catalog.current(id) : undefined;
      return file?.state === 'wanted' || file?.state === 'paused' ? [{ file, have: held[index] ?? NO_PIECES }] : [];
    });
    this.useTwins(left.map(({ file }) => file).filter(({ state }) => state === 'wanted'));
    for (const { file, have } of left) downloads.restore(file, have);
  }

  /** A file whose twin is here needs no holder, only its turn. Call before its download can open. */
  private useTwins(files: readonly Attachment[]): void {
    const { reuse, downloads } = this.options;
    if (this.options.isLocked()) return;
    void reuse.plan(files).then((twinned) => twinned.forEach(({ id }) => downloads.tell(id, { type: 'twin-found' })));
  }

  private inSlices(files: readonly Attachment[], act: (rows: Attachment[]) => void): void {
    this.backlog.add(files, (slice) => this.withRows(slice, act));
  }

  /** Acts on the rows as they now are: at once if they are in memory, as those on screen are. */
  private withRows(files: readonly Pick<Attachment, 'id'>[], act: (rows: Attachment[]) => void): void {
    const { catalog } = this.options;
    const current = (): Attachment[] => files.flatMap(({ id }) => catalog.current(id) ?? []);
    const rows = current();
    if (rows.length === files.length) return act(rows);
    defer(() => Promise.all(files.map(({ id }) => catalog.find(id))))
      .pipe(retried('Could not read attachments', this.options))
      .subscribe(() => act(current()));
  }
}
