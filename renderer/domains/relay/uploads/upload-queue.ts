import { hexToBytes } from '@noble/hashes/utils.js';
import { base64urlnopad } from '@scure/base';
import { BehaviorSubject, distinctUntilChanged, filter, lastValueFrom, map, skip, Subject, takeUntil, tap } from 'rxjs';
import * as z from 'zod';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { errorKind, FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../../shared-kernel/errors/describe';
import { idSchema, randomHex } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import { SMALL_FILE_BYTES } from '../../../../shared-kernel/limits';
import type { Attachment } from '../../../../shared-kernel/records';
import { relayAccessSchema, type RelayAccess } from '../../../../shared-kernel/relay/relay-address';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import { placeSchema } from '../../../../shared-kernel/relay/stored-copy';
import { SerialQueue } from '../../../../shared-kernel/scheduling/serial-queue';
import type { Identity } from '../../identity/identity';
import type { Live } from '../../runtime/live';
import type { Settings } from '../../settings/settings';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import { Backoff } from '../backoff';
import type { Destination, KeyedFile, Placement, RelayEngine } from '../engine/engine-contract';
import { runTask } from '../run-task';
import type { SavedTable } from '../saved-table';

/** Files that go to the relays together, as one bundle on each. */
export const uploadSchema = z.object({
  id: idSchema,
  use: z.enum(['message', 'link']),
  conversationId: idSchema,
  messageId: idSchema,
  /** The files' positions in their message. */
  positions: z.array(z.int()),
  size: z.int(),
  createdAt: z.int(),
  ttlSeconds: z.int(),
  /** `pending` goes on by itself, and `failed` waits for the person. */
  state: z.enum(['pending', 'stored', 'failed', 'removed']),
  problem: z.string().optional(),
  /** Where any of it may be, with the token that can delete it. */
  touched: z.array(relayAccessSchema),
  places: z.array(placeSchema),
  /** For a message: the event of ours that says where its files are. */
  seq: z.int().optional(),
  /** For a link. */
  name: z.string().optional(),
  link: z.string().optional(),
  description: z.string().optional(),
});
export type Upload = z.infer<typeof uploadSchema>;

export interface Attempt {
  task: string;
  upload: Upload;
  destination: Destination;
  files: (KeyedFile & { id: string })[];
}
export type Perform = (attempt: Attempt) => Promise<Placement & Pick<Upload, 'seq' | 'link' | 'description'>>;

export interface UploadQueueOptions {
  table: SavedTable<Upload>;
  engine: RelayEngine;
  records: Records;
  identity: Identity;
  settings$: Live<Settings>;
  whenUnlocked(): Promise<void>;
  timers: Timers;
  log: Log;
}

/** Uploads and deletions that outlast a restart. Keys are derived from the profile's, so every attempt seals alike. */
export class UploadQueue {
  /** The bytes sent of each upload that is running. */
  readonly running$ = new BehaviorSubject<ReadonlyMap<string, number>>(new Map());
  private readonly lanes = new SerialQueue();
  private readonly backoff: Backoff;
  private readonly stops$ = new Subject<string>();
  private performers?: Record<Upload['use'], Perform>;

  constructor(private readonly options: UploadQueueOptions) {
    this.backoff = new Backoff(options.timers);
  }

  start(performers: Record<Upload['use'], Perform>): void {
    const { table, settings$ } = this.options;
    this.performers = performers;
    for (const [id, upload] of table.entries()) {
      const lastUse = Math.max(upload.createdAt, ...upload.places.map(({ expiresAt }) => expiresAt));
      if (upload.state !== 'pending' && lastUse + STORE_SECONDS * 1000 < this.options.timers.now())
        this.report(table.set(id, undefined));
      else this.schedule(id);
    }
    settings$
      .pipe(
        map(({ relays }) => JSON.stringify(relays)),
        distinctUntilChanged(),
        skip(1),
      )
      .subscribe(() => this.all().forEach(({ id }) => this.retry(id)));
  }

  all(): Upload[] {
    return this.options.table.entries().map(([, upload]) => upload);
  }

  /** Those that this person has a token for. */
  relays(): RelayAccess[] {
    return this.options.settings$.value.relays.filter(({ token }) => token);
  }

  /** The files are all of one message. */
  async add(files: readonly Attachment[], fields: Pick<Upload, 'use' | 'ttlSeconds' | 'name'>): Promise<string> {
    if (this.relays().length === 0) throw noRelay();
    if (!files[0]) throw new FerryError('lost', 'None of these files is on this computer.');
    const { conversationId, messageId } = files[0];
    const id = randomHex(16);
    const positions = files.map(({ position }) => position);
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const blank = { state: 'pending' as const, touched: [], places: [], createdAt: this.options.timers.now() };
    await this.options.table.set(id, { ...fields, ...blank, id, conversationId, messageId, positions, size });
    this.schedule(id);
    return id;
  }

  retry(id: string): void {
    if (this.options.table.get(id)?.state === 'failed')
      this.report(this.change(id, { state: 'pending', problem: undefined }));
    this.backoff.clear(id);
    this.schedule(id);
  }

  /** Stops it, and deletes it from the relays as soon as they can be reached. */
  async remove(id: string, also: Pick<Upload, 'name'> = {}): Promise<void> {
    const saving = this.change(id, {
      ...also,
      state: 'removed',
      problem: undefined,
      link: undefined,
      description: undefined,
    });
    this.stops$.next(id);
    await saving;
    this.retry(id);
  }

  private report(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.options.log('Could not keep track of an upload', error));
  }

  private async change(id: string, change: Partial<Upload>): Promise<void> {
    const upload = this.options.table.get(id);
    if (upload) await this.options.table.set(id, { ...upload, ...change });
  }

  private schedule(id: string): void {
    const { table } = this.options;
    const { state, size = 0 } = table.get(id) ?? {};
    if (state === 'removed') return this.report(this.lanes.run('deletions', () => this.erase(id)));
    if (state !== 'pending') return;
    const turn = this.lanes.run(size > SMALL_FILE_BYTES ? 'large' : 'small', async () => {
      const upload = table.get(id);
      if (upload?.state === 'pending' && !this.backoff.isWaiting(id)) await this.run(upload);
    });
    this.report(turn);
  }

  private bundleOf(id: string): string {
    return this.options.identity.secretFor(`relay-bundle:${id}`);
  }

  private async filesOf({ id, messageId, positions }: Upload): Promise<Attempt['files']> {
    const { records, identity } = this.options;
    const wanted = new Set(positions);
    const rows = (await records['get-attachments-for-message']({ messageId })).filter((row) =>
      wanted.has(row.position),
    );
    if (rows.length < wanted.size) throw new FerryError('lost', 'The file has been deleted.');
    return rows.map((row) => {
      const key = base64urlnopad.encode(hexToBytes(identity.secretFor(`relay-content:${id}:${row.id}:${row.root}`)));
      return { ...storedFileOf(row), id: row.id, name: row.name, mimeType: row.mimeType, key };
    });
  }

  private async run(upload: Upload): Promise<void> {
    const { id, ttlSeconds, use } = upload;
    const isLive = (): boolean => this.options.table.get(id)?.state === 'pending';
    const relays = this.relays().filter(({ url }) => !upload.places.some((place) => place.url === url));
    let sent = 0;
    try {
      if (this.relays().length === 0) throw noRelay();
      const touched = new Map([...upload.touched, ...relays].map((relay) => [`${relay.url} ${relay.token}`, relay]));
      await this.change(id, { touched: [...touched.values()] });
      const destination = { relays, bundle: this.bundleOf(id), ttlSeconds };
      const files = await this.filesOf(upload);
      if (!isLive()) return;
      this.show(id, 0);
      const progress$ = runTask(this.options.engine, async (task) => {
        const outcome = await this.performers?.[use]({ task, upload, destination, files });
        if (outcome && isLive()) await this.settle(upload, outcome, relays);
      }).pipe(
        tap(({ bytes }) => this.show(id, (sent += bytes))),
        takeUntil(this.stops$.pipe(filter((stopped) => stopped === id))),
      );
      await lastValueFrom(progress$, { defaultValue: undefined });
    } catch (error) {
      const locked = errorKind(error) === 'locked';
      if (isLive()) await this.change(id, { state: locked ? 'pending' : 'failed', problem: describeError(error) });
      if (locked) this.backoff.later(id, () => this.report(this.options.whenUnlocked().then(() => this.retry(id))));
    } finally {
      this.show(id, undefined);
    }
  }

  private async settle(upload: Upload, outcome: Awaited<ReturnType<Perform>>, relays: RelayAccess[]): Promise<void> {
    const { id } = upload;
    const { failures, seq = upload.seq, link, description } = outcome;
    const places = [...upload.places, ...outcome.places];
    // A link can't gain a relay once it has been handed out.
    const isFinal = failures.length === 0 || link !== undefined;
    const waits = !isFinal && failures.some(({ code }) => code === 'unreachable');
    const problem = failures.map(({ message }) => message).join(' ') || undefined;
    await this.change(id, {
      state: isFinal ? 'stored' : waits ? 'pending' : 'failed',
      problem,
      places,
      seq,
      link,
      description,
    });
    if (waits) this.backoff.later(id, () => this.schedule(id));
    else this.backoff.clear(id);
    // Half an upload would hold the very room that is short.
    const full = relays.filter(({ url }) => failures.some((one) => one.url === url && FULL.includes(one.code)));
    await Promise.allSettled(
      full.map((relay) => this.options.engine.api['delete-bundle']({ relay, bundle: this.bundleOf(id) })),
    );
  }

  private async erase(id: string): Promise<void> {
    const { table, engine } = this.options;
    const { touched = [] } = table.get(id) ?? {};
    if (touched.length === 0) return;
    const errors = await Promise.all(
      touched.map((relay) =>
        engine.api['delete-bundle']({ relay, bundle: this.bundleOf(id) }).catch((error: unknown) => error),
      ),
    );
    // A relay that never acknowledged the whole, and now refuses the token, has nothing that anyone can use.
    const holds = (url: string): boolean => table.get(id)?.places.some((place) => place.url === url) ?? false;
    const left = touched.filter(({ url }, at) => errors[at] && (errorKind(errors[at]) === 'unreachable' || holds(url)));
    await this.change(id, {
      touched: left,
      problem: left.length > 0 ? describeError(errors.find(Boolean)) : undefined,
    });
    if (left.length > 0) this.backoff.later(id, () => this.schedule(id));
  }

  private show(id: string, sent: number | undefined): void {
    const running = new Map(this.running$.value);
    if (sent === undefined) running.delete(id);
    else running.set(id, sent);
    this.running$.next(running);
  }
}

const FULL = ['over-quota', 'relay-full'];

function noRelay(): FerryError {
  return new FerryError('no-relay', 'This needs a relay. Enter its URL and your token in Settings.');
}
