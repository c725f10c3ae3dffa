import { combineLatest, concatMap, filter, firstValueFrom, map, of, switchMap, throttleTime, timer } from 'rxjs';
import type { Observable } from 'rxjs';
import * as z from 'zod';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import { parseJson } from '../../../shared-kernel/json';
import { traitsOf } from '../../../shared-kernel/files/file-traits';
import type { Attachment, Keep } from '../../../shared-kernel/records';
import { partsOf } from '../../../shared-kernel/store/listed-paths';
import type { FileStatus } from '../attachment/file-view';
import type { OutgoingFile } from '../attachment/files';
import type { Chat } from '../chat/chat';
import type { Live } from '../runtime/live';
import type { Deletions } from './deletions';
import { watchGrowth } from './file-growth';
import type { UnclaimedFiles } from './unclaimed-files';
import { Upkeep, type UpkeepOptions } from './upkeep';
import { usageOf, type Usage } from './usage';
import type { VaultControl } from './vault-control';

const TWIN_WAIT_MS = 2000;
const USAGE_REFRESH_MS = 300;
const UNDER_WAY: readonly FileStatus[] = ['queued', 'receiving'];

const policySchema = z.looseObject({ v: z.literal(1), limit: z.int().nonnegative() });

export interface StorageOptions extends UpkeepOptions {
  chat: Pick<Chat, 'send' | 'deleteForEveryone'>;
  vault: VaultControl | undefined;
}

export interface UsageView extends Usage {
  /** The figures are the stored ones, and the files are still being compared with them. */
  checking: boolean;
  /** Why checking, repairing or freeing space has failed. Ferry tries again by itself. */
  problem: Problem | undefined;
}

/** What the person can see and decide about the files on this computer. `startFerry` starts and stops it. */
export class StorageService {
  /** Absent in a browser. */
  readonly vault: VaultControl | undefined;
  /** In bytes; 0 is no limit. */
  readonly limit$: Live<number>;
  /** Subscribing has the whole store checked. */
  readonly usage$: Observable<UsageView>;
  /** Each damaged part of the vault that is found. It is then fetched again. */
  readonly damage$: Observable<{ name: string; problem: Problem }>;
  readonly unclaimed: UnclaimedFiles;
  /** The chat domain deletes files through this. */
  readonly deletions: Pick<Deletions, 'ofMessage' | 'ofConversation'>;
  private readonly upkeep: Upkeep;

  constructor(private readonly options: StorageOptions) {
    const { store, files, timers } = options;
    const upkeep = (this.upkeep = new Upkeep(options));
    this.vault = options.vault;
    this.limit$ = upkeep.evictor.limit$;
    this.unclaimed = upkeep.unclaimed;
    this.deletions = upkeep.deletions;
    this.usage$ = combineLatest([upkeep.inventory.folders$, upkeep.watch(), upkeep.problem$]).pipe(
      throttleTime(USAGE_REFRESH_MS, timers, { leading: true, trailing: true }),
      map(([folders, checking, problem]) => ({ ...usageOf([...folders.values()]), checking, problem })),
    );
    this.damage$ = store.events$.pipe(
      filter((event) => event.type === 'file-damaged'),
      concatMap(async ({ relativePath, problem }) => {
        const file = await files.catalog.find(partsOf(relativePath).fileId).catch(() => undefined);
        return { name: file?.name ?? '', problem };
      }),
    );
    this.vault?.status$.subscribe(({ state }) => files.setLocked(state === 'locked'));
  }

  async start(): Promise<void> {
    const policy = await this.options.records['get-setting']({ key: 'storage' });
    this.upkeep.evictor.limit$.next(parseJson(policySchema, policy ?? '')?.limit ?? 0);
    await this.upkeep.start();
  }

  stop(): Promise<void> {
    return this.upkeep.stop();
  }

  async setLimit(limit: number): Promise<void> {
    await this.options.records['save-setting']({
      key: 'storage',
      value: JSON.stringify(policySchema.parse({ v: 1, limit })),
    });
    this.upkeep.evictor.limit$.next(limit);
    this.upkeep.ruleChanged();
  }

  keepConversation(conversationId: string, keep: Keep | undefined): void {
    this.options.conversations.update(conversationId, { keep });
    this.upkeep.ruleChanged();
  }

  keepFile(file: Attachment, keep: Keep | undefined): void {
    const { files } = this.options;
    files.update(file, { keep: keep ?? null });
    if (keep === 'always' && file.state === 'offered') files.fetch([file]);
    else this.upkeep.ruleChanged();
  }

  /** Call before opening or saving a file. An evicted one is fetched first; false if that has stopped or must wait. */
  async use(file: Attachment): Promise<boolean> {
    const { files, timers } = this.options;
    files.markUsed(file);
    this.upkeep.evictor.used(file);
    if (file.state === 'complete') return true;
    files.fetch([file]);
    const status$ = files.watchMessage(file.messageId).pipe(
      map((views) => views.find(({ attachment }) => attachment.id === file.id)?.status ?? 'cancelled'),
      filter((status) => !UNDER_WAY.includes(status)),
      // With a twin here it needs nobody, which takes a moment to find out.
      switchMap((status) =>
        status === 'not-found' ? timer(TWIN_WAIT_MS, timers).pipe(map(() => status)) : of(status),
      ),
    );
    return (await firstValueFrom(status$)) === 'complete';
  }

  async forward(file: Attachment, conversationId: string): Promise<void> {
    await this.send(conversationId, file, {
      stored: storedFileOf(file),
      ...traitsOf(file),
      preview: file.preview ?? undefined,
    });
  }

  /** With no `picked`, the file is read again from where it was first picked. */
  sendUpdate(file: Attachment, picked?: OutgoingFile): Promise<void> {
    return this.send(file.conversationId, file, { ...picked, continues: file });
  }

  watchGrowth(file: Attachment): Observable<number> {
    return watchGrowth(file, this.options);
  }

  private send(conversationId: string, { name, size }: Attachment, file: Partial<OutgoingFile>): Promise<void> {
    return this.options.chat.send(conversationId, { text: '', files: [{ name, size, folder: [], ...file }] });
  }
}
