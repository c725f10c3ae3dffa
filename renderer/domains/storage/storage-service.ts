import { auditTime, catchError, defer, distinctUntilChanged, exhaustMap, filter, firstValueFrom, map } from 'rxjs';
import { merge, NEVER, of, startWith, switchMap, takeWhile, timer, type Observable } from 'rxjs';
import * as z from 'zod';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../shared-kernel/json';
import type { Attachment, Keep } from '../../../shared-kernel/records';
import { idInPath } from '../attachment/attachment-row';
import type { FileStatus } from '../attachment/file-view';
import type { FileStore } from '../attachment/ports';
import type { OutgoingFile } from '../attachment/files';
import type { Chat } from '../chat/chat';
import type { Live } from '../runtime/live';
import { Evictor, type EvictorOptions } from './evictor';
import { reconcile } from './reconciliation';
import { usageOf, type Usage } from './usage';
import type { VaultControl } from './vault-control';

/** The check waits until the app has drawn itself and gone online. */
const CHECK_AFTER_MS = 3000;
const GROWTH_POLL_MS = 2000;
const USAGE_REFRESH_MS = 300;
const UNDER_WAY: readonly FileStatus[] = ['queued', 'receiving'];

const policySchema = z.looseObject({ v: z.literal(1), limit: z.int().nonnegative() });

export interface StorageOptions extends Omit<EvictorOptions, 'api'> {
  records: Records;
  store: FileStore;
  chat: Pick<Chat, 'send'>;
  vault: VaultControl | undefined;
}

/** What the person can see and decide about the files on this computer. */
export class StorageService {
  /** Absent in a browser. */
  readonly vault: VaultControl | undefined;
  /** In bytes; 0 is no limit. */
  readonly limit$: Live<number>;
  readonly usage$: Observable<Usage>;
  /** Each damaged part of the vault that is found. It is then fetched again. */
  readonly damage$: Observable<{ name: string; problem: Problem }>;
  private readonly evictor: Evictor;

  constructor(private readonly options: StorageOptions) {
    const { store, files } = options;
    this.vault = options.vault;
    this.evictor = new Evictor({ ...options, api: store.api });
    this.limit$ = this.evictor.limit$;
    this.usage$ = merge(this.evictor.evicted$, files.completed$).pipe(
      auditTime(USAGE_REFRESH_MS),
      startWith(undefined),
      switchMap(async () => usageOf((await store.api['list-files']()).files)),
    );
    this.damage$ = store.events$.pipe(
      filter((event) => event.type === 'file-damaged'),
      map(({ relativePath, problem }) => ({
        name: files.catalog.current(idInPath(relativePath))?.name ?? '',
        problem,
      })),
    );
    this.vault?.status$.subscribe(({ state }) => files.setLocked(state === 'locked'));
  }

  async stop(): Promise<void> {}

  async start(): Promise<void> {
    const { records, files, log } = this.options;
    this.evictor.limit$.next(
      parseJson(policySchema, (await records['get-setting']({ key: 'storage' })) ?? '')?.limit ?? 0,
    );
    // What a deleted revision had added stays in the file that it grew from, until the check cuts it off.
    const revisionDeleted$ = files.discarded$.pipe(filter((rows) => rows.some(({ continues }) => continues)));
    merge(timer(CHECK_AFTER_MS), revisionDeleted$).subscribe(() => {
      this.check()
        .then(() => files.whenUnlocked())
        .then(() => this.evictor.run())
        .catch((error: unknown) => log('Could not check the stored files', error));
    });
  }

  async setLimit(limit: number): Promise<void> {
    await this.options.records['save-setting']({
      key: 'storage',
      value: JSON.stringify(policySchema.parse({ v: 1, limit })),
    });
    this.evictor.limit$.next(limit);
    void this.evictor.decide();
  }

  keepConversation(conversationId: string, keep: Keep | undefined): void {
    this.options.conversations.update(conversationId, { keep });
    void this.evictor.decide();
  }

  keepFile(file: Attachment, keep: Keep | undefined): void {
    const { files } = this.options;
    files.update(file, { keep: keep ?? null });
    if (keep === 'always' && file.state === 'offered') files.download([file]);
    else void this.evictor.decide();
  }

  /** Call before opening or saving a file. An evicted one is fetched first; false if that has stopped or must wait. */
  async use(file: Attachment): Promise<boolean> {
    const { files } = this.options;
    files.markUsed(file);
    if (file.state === 'complete') return true;
    files.download([file]);
    const status$ = files.watchMessage(file.messageId).pipe(
      map((views) => views.find(({ attachment }) => attachment.id === file.id)?.status ?? 'cancelled'),
      filter((status) => !UNDER_WAY.includes(status)),
      // With a twin here it needs nobody, which takes a moment to find out.
      switchMap((status) => (status === 'not-found' ? timer(GROWTH_POLL_MS).pipe(map(() => status)) : of(status))),
    );
    return (await firstValueFrom(status$)) === 'complete';
  }

  async forward(file: Attachment, conversationId: string): Promise<void> {
    await this.send(conversationId, file, { stored: storedFileOf(file), preview: file.preview ?? undefined });
  }

  /** With no `picked`, the file is read again from where it was first picked. */
  sendUpdate(file: Attachment, picked?: OutgoingFile): Promise<void> {
    return this.send(file.conversationId, file, { ...picked, continues: file });
  }

  /** By how many bytes a sent file has grown where it was picked; 0 once an update has been sent. */
  watchGrowth(file: Attachment): Observable<number> {
    const { store, files, me } = this.options;
    const { sourceSize } = store;
    if (!sourceSize || file.uploaderPeerId !== me || file.state !== 'complete') return NEVER;
    let checkedAt: unknown;
    // Undefined once there is nothing more to watch for.
    const growth = async (): Promise<number | undefined> => {
      const size = await sourceSize({ file: storedFileOf(file) });
      if (size === undefined || size <= file.size) return size && 0;
      const heads = this.options.conversations.find(file.conversationId)?.heads;
      if (checkedAt !== heads) {
        const rows = await files.catalog.survey({ conversationId: file.conversationId });
        if (rows.some(({ continues, uploaderPeerId }) => continues === file.id && uploaderPeerId === me))
          return undefined;
        checkedAt = heads;
      }
      return size - file.size;
    };
    return merge(
      timer(0, GROWTH_POLL_MS),
      files.completed$.pipe(filter(({ continues }) => continues === file.id)),
    ).pipe(
      exhaustMap(() => defer(growth).pipe(catchError(() => of(0)))),
      takeWhile((bytes) => bytes !== undefined, true),
      map((bytes) => bytes ?? 0),
      distinctUntilChanged(),
    );
  }

  private send(conversationId: string, { name, size }: Attachment, file: Partial<OutgoingFile>): Promise<void> {
    return this.options.chat.send(conversationId, { text: '', files: [{ name, size, folder: [], ...file }] });
  }

  private async check(): Promise<void> {
    const { store, files, conversations } = this.options;
    const listing = await store.api['list-files']();
    const { orphans, missing, overgrown } = reconcile(
      listing,
      await files.catalog.survey({}),
      conversations.all().map(({ id }) => id),
    );
    for (const relativePath of orphans) {
      const row = await files.catalog.find(idInPath(relativePath));
      if (!row) await store.api['delete-file']({ relativePath });
      else if (row.evicted) await store.api['evict-file']({ file: storedFileOf(row) }).catch(() => undefined);
    }
    // In a locked vault this waits for the next check.
    for (const file of overgrown) await store.api['trim-file'](file).catch(() => undefined);
    for (const { id } of missing) {
      const row = await files.catalog.find(id);
      if (row) await files.checkPresence(row);
    }
  }
}
