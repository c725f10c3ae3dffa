import { BehaviorSubject, distinctUntilChanged, filter, lastValueFrom, map, skip, Subject, takeUntil, tap } from 'rxjs';
import { errorKind, FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../../shared-kernel/ids';
import { SMALL_FILE_BYTES } from '../../../../shared-kernel/limits';
import type { Attachment } from '../../../../shared-kernel/records';
import type { RelayAccess } from '../../../../shared-kernel/relay/relay-address';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';
import type { Live } from '../../runtime/live';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { Settings } from '../../settings/settings';
import { Backoff } from '../backoff';
import { runTask } from '../run-task';
import type { SavedTable } from '../saved-table';
import { eraseUpload } from './erase-upload';
import { freeFullRelays, prepareAttempt, withOutcome, type Perform, type SendOptions } from './send-upload';
import { expiryOf, type Upload } from './upload';

export interface UploadQueueOptions extends SendOptions {
  table: SavedTable<Upload>;
  settings$: Live<Settings>;
  whenUnlocked(): Promise<void>;
  timers: Timers;
  log: Log;
}

/**
 * Decides when each upload is sent, tried again or erased; all of them outlast a restart. One large upload, one small
 * one and one erasure run at a time. `startRelay` owns it until the peer stops, and lends it to share links.
 */
export class UploadQueue {
  /** The bytes sent of each upload that is running. */
  readonly running$ = new BehaviorSubject<ReadonlyMap<string, number>>(new Map());
  private readonly turns = new SerialQueue();
  private readonly backoff: Backoff;
  private readonly stops$ = new Subject<string>();
  private readonly performers = new Map<Upload['use'], Perform>();
  private readonly idsByMessage = new Map<string, string[]>();

  constructor(private readonly options: UploadQueueOptions) {
    const { table, settings$, timers } = options;
    this.backoff = new Backoff(timers);
    for (const upload of this.all()) {
      const isForgotten = Math.max(upload.createdAt, expiryOf(upload)) + STORE_SECONDS * 1000 < timers.now();
      if (upload.state !== 'pending' && isForgotten) this.report(table.set(upload.id, undefined));
      else this.index(upload);
    }
    settings$
      .pipe(
        map(({ relays }) => JSON.stringify(relays)),
        distinctUntilChanged(),
        skip(1),
      )
      .subscribe(() => this.all().forEach(({ id }) => this.retry(id)));
  }

  /** Takes up the uploads of one use, which wait until then. */
  serve(use: Upload['use'], perform: Perform): void {
    this.performers.set(use, perform);
    for (const upload of this.all()) if (upload.use === use) this.schedule(upload.id);
  }

  all(): Upload[] {
    return this.options.table.entries().map(([, upload]) => upload);
  }

  get(id: string): Upload | undefined {
    return this.options.table.get(id);
  }

  ofMessage(messageId: string, use: Upload['use']): Upload[] {
    const uploads = this.idsByMessage.get(messageId)?.flatMap((id) => this.options.table.get(id) ?? []) ?? [];
    return uploads.filter((upload) => upload.use === use);
  }

  /** Those that this person has a token for. */
  relays(): RelayAccess[] {
    return this.options.settings$.value.relays.filter(({ token }) => token);
  }

  /** The files are all of one message. If this fails, nothing has been added. */
  async add(
    files: readonly Attachment[],
    fields: Pick<Upload, 'use' | 'ttlSeconds'> & Partial<Upload>,
  ): Promise<string> {
    const { table, timers } = this.options;
    if (this.relays().length === 0) throw new FerryError('no-relay');
    if (!files[0]) throw new FerryError('lost.none-to-upload');
    const { conversationId, messageId } = files[0];
    const id = randomHex(16);
    const positions = files.map(({ position }) => position);
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const blank = { state: 'pending' as const, touched: [], places: [], createdAt: timers.now() };
    const upload = { ...blank, ...fields, id, conversationId, messageId, positions, size };
    this.index(upload);
    await table.set(id, upload).catch((error: unknown) => {
      this.report(table.set(id, undefined));
      throw error;
    });
    this.schedule(id);
    return id;
  }

  retry(id: string): void {
    if (this.options.table.get(id)?.state === 'failed')
      this.report(this.change(id, { state: 'pending', problem: undefined }));
    this.backoff.clear(id);
    this.schedule(id);
  }

  /** Sends it again to a relay that has lost it. */
  async resend({ id, places }: Upload, url: string): Promise<void> {
    await this.change(id, { state: 'pending', places: places.filter((place) => place.url !== url) });
    this.retry(id);
  }

  /** Stops it, and deletes it from the relays as soon as they can be reached. */
  async remove(id: string, also: Pick<Upload, 'name'> = {}): Promise<void> {
    const cleared = { problem: undefined, link: undefined, description: undefined, trees: undefined };
    const saving = this.change(id, { ...also, ...cleared, state: 'removed' });
    this.stops$.next(id);
    await saving;
    this.retry(id);
  }

  private index({ id, messageId }: Upload): void {
    this.idsByMessage.set(messageId, [...(this.idsByMessage.get(messageId) ?? []), id]);
  }

  private report(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.options.log('Could not keep track of an upload', error));
  }

  private async change(id: string, change: Partial<Upload>): Promise<void> {
    const upload = this.options.table.get(id);
    if (upload) await this.options.table.set(id, { ...upload, ...change });
  }

  private pending(id: string): Upload | undefined {
    const upload = this.options.table.get(id);
    return upload?.state === 'pending' ? upload : undefined;
  }

  private schedule(id: string): void {
    const { state, size = 0 } = this.options.table.get(id) ?? {};
    if (state === 'removed') this.report(this.turns.run('erasure', () => this.erase(id)));
    if (state === 'pending')
      this.report(this.turns.run(size > SMALL_FILE_BYTES ? 'large' : 'small', () => this.run(id)));
  }

  private async run(id: string): Promise<void> {
    const upload = this.pending(id);
    const perform = upload && this.performers.get(upload.use);
    if (!perform || this.backoff.isWaiting(id)) return;
    try {
      await this.send(upload, perform);
      if (this.pending(id)) this.backoff.later(id, () => this.schedule(id));
      else this.backoff.clear(id);
    } catch (error) {
      if (!this.pending(id)) return;
      const kind = errorKind(error);
      if (kind === 'unreachable') this.backoff.later(id, () => this.schedule(id));
      if (kind === 'locked')
        this.backoff.later(id, () => this.report(this.options.whenUnlocked().then(() => this.retry(id))));
      await this.change(id, { state: this.backoff.isWaiting(id) ? 'pending' : 'failed', problem: problemOf(error) });
    } finally {
      this.show(id, undefined);
    }
  }

  private async send(upload: Upload, perform: Perform): Promise<void> {
    const { id } = upload;
    if (this.relays().length === 0) throw new FerryError('no-relay');
    const relays = this.relays().filter(({ url }) => !upload.places.some((place) => place.url === url));
    const touched = new Map([...upload.touched, ...relays].map((relay) => [`${relay.url} ${relay.token}`, relay]));
    await this.change(id, { touched: [...touched.values()] });
    const attempt = await prepareAttempt(this.options, { ...upload, ttlSeconds: this.ttlOf(upload) }, relays);
    if (!this.pending(id)) return;
    let sent = 0;
    this.show(id, sent);
    const progress$ = runTask(this.options.engine, async (task) => {
      const outcome = await perform({ ...attempt, task });
      const latest = this.pending(id);
      if (!latest) return;
      await this.change(id, withOutcome(latest, outcome));
      await freeFullRelays(this.options, attempt.destination, outcome);
    }).pipe(
      tap(({ bytes }) => this.show(id, (sent += bytes))),
      takeUntil(this.stops$.pipe(filter((stopped) => stopped === id))),
    );
    await lastValueFrom(progress$, { defaultValue: undefined });
  }

  /** Sending it again must not keep a copy past the date of a share link that leads to it. */
  private ttlOf({ id, messageId, ttlSeconds }: Upload): number {
    const link = this.ofMessage(messageId, 'link').find(({ lenderId }) => lenderId === id);
    return link ? Math.max(1, Math.floor((expiryOf(link) - this.options.timers.now()) / 1000)) : ttlSeconds;
  }

  private async erase(id: string): Promise<void> {
    const upload = this.options.table.get(id);
    if (!upload?.touched.length) return;
    const left = await eraseUpload(this.options, upload);
    if (left.touched.length > 0) this.backoff.later(id, () => this.schedule(id));
    await this.change(id, left);
  }

  private show(id: string, sent: number | undefined): void {
    const running = new Map(this.running$.value);
    if (sent === undefined) running.delete(id);
    else running.set(id, sent);
    this.running$.next(running);
  }
}
