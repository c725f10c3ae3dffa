import { BehaviorSubject, filter, firstValueFrom, Subject, type Observable } from 'rxjs';
import { conversationFolder, storedFileOf, type StoredFile } from '../../../shared-kernel/files/attachment-path';
import { problem } from '../../../shared-kernel/errors/ferry-error';
import { streamFile } from '../../../shared-kernel/files/file-response';
import type { PeerId } from '../../../shared-kernel/ids';
import { sniff, SNIFF_BYTES, type Sniffed } from '../../../shared-kernel/files/inline-type';
import type { FileStoreEvent } from '../../../shared-kernel/ipc/file-store-contract';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { Files } from './files';
import type { Live } from '../runtime/live';
import type { Network } from '../network/network';
import type { PeerLink } from '../network/peer-link';
import type { Log } from '../runtime/log';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { LocalFiles } from './local-files';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import type { Timers } from '../runtime/timers';
import { mayStandIn } from './reuse/audience';
import { FileReuse } from './reuse/file-reuse';
import { answerQueries, isHeldElsewhere } from './holder-check';
import { idInPath } from './attachment-row';
import { Catalog } from './catalog';
import { AutoDownloads } from './download/auto-downloads';
import { Downloads } from './download/downloads';
import type { FileView, Preparation, TransferView } from './file-view';
import { FileViews } from './file-views';
import { Holders } from './holders';
import { OutgoingFiles } from './outgoing-files';
import type { DirectLanes, FileStore, Source, SourceProvider } from './ports';
import { Uploads } from './upload/uploads';

/** Of a larger set, a missing file is noticed when it is read. */
const MAX_CHECKED_ON_SIGHT = 100;
const USED_AT_PRECISION_MS = 60_000;
const ROOM_LEFT = problem('waiting.room-left');
const WAITING_FOR_VAULT = problem('waiting.vault-locked');

export interface AttachmentOptions {
  records: Records;
  store: FileStore;
  lanes: DirectLanes | undefined;
  timers: Timers;
  log: Log;
  me: PeerId;
  network: Network;
  settings$: Live<Settings>;
  limiters: Limiters;
  findConversation(id: string): Conversation | undefined;
}

/** Joins the parts of the attachment domain to each other, to the peers and to the interface. */
export class AttachmentService implements Files, LocalFiles {
  readonly outgoing: OutgoingFiles;
  readonly transfers$: Live<readonly TransferView[]>;
  readonly preparations$: Live<readonly Preparation[]>;
  readonly catalog: Catalog;
  /** Files that have just been sent or received. */
  readonly completed$ = new Subject<Attachment>();
  readonly discarded$ = new Subject<readonly Attachment[]>();
  /** While the vault is locked, no file is fetched or served. */
  readonly locked$ = new BehaviorSubject(false);
  private readonly reuse: FileReuse;
  private readonly downloads: Downloads;
  private readonly uploads: Uploads;
  private readonly views: FileViews;
  private readonly holders: Holders;
  private readonly automatic: AutoDownloads;

  constructor(private readonly options: AttachmentOptions) {
    const { network, settings$, limiters, records, store, timers, log } = options;
    const lanes = (): DirectLanes | undefined => (settings$.value.directLane ? options.lanes : undefined);
    const isBlocked = (peerId: PeerId): boolean => settings$.value.blocked.includes(peerId);
    const holders = (this.holders = new Holders({ ...options, store, lanes, isBlocked }));
    const catalog = (this.catalog = new Catalog(records, timers, log));
    const reuse = (this.reuse = new FileReuse({
      api: store.api,
      catalog,
      sourcesFor: (file) => this.sourcesFor(file),
      mayStandIn: (twin, file) => {
        const [source, target] = [twin, file].map(({ conversationId }) => options.findConversation(conversationId));
        const online = target ? network.linksOf(target).map(({ peerId }) => peerId) : [];
        return !!source && !!target && mayStandIn(source, target, online.concat(file.uploaderPeerId ?? []), options.me);
      },
      timers,
      log,
    }));
    const downloads = (this.downloads = new Downloads({
      store: { ...store, api: { ...store.api, 'open-download': ({ file }) => reuse.open(file) } },
      sourcesFor: (file) => this.sourcesFor(file),
      save: (file, state) => {
        catalog.setState(file.id, state);
        if (state === 'complete') this.completed$.next(file);
      },
      limiter: limiters.download,
      timers,
      log,
    }));
    const uploads = (this.uploads = new Uploads({
      store,
      limiter: limiters.upload,
      lanes,
      isBlocked,
      find: (id) => catalog.find(id),
      mayServe: (link, file) => holders.shares(link, file),
      servable: ({ id }) => {
        const file = catalog.current(id);
        return file && !this.locked$.value ? downloads.servable(file) : [];
      },
      timers,
      log,
    }));
    this.views = new FileViews({
      catalog,
      records,
      timers,
      log,
      progress: (file) => ({
        ...downloads.progress(file),
        ...(file.state === 'wanted' && options.findConversation(file.conversationId)?.left && { problem: ROOM_LEFT }),
        ...(file.state === 'wanted' && this.locked$.value && { problem: WAITING_FOR_VAULT }),
        uploads: uploads.meters.of(file.id),
      }),
    });
    this.automatic = new AutoDownloads(records, timers, log);
    this.outgoing = new OutgoingFiles(store, timers);
    this.transfers$ = this.views.transfers$;
    this.preparations$ = this.outgoing.preparations$;

    downloads.changed$.subscribe((file) => {
      this.views.touch(file);
      uploads.offer(file);
    });
    this.completed$.subscribe((file) => reuse.arrived(file));
    uploads.meters.changed$.subscribe((file) => this.views.touch(file));
    store.events$.subscribe((event) => this.onStoreEvent(event));
    network.linked$.subscribe((link) => this.serve(link));
    holders.changes$.subscribe((event) => downloads.tellAll(event));
    holders.news$.subscribe(({ link, fileId, event }) =>
      downloads.tell(fileId, (file) => holders.shares(link, file), event),
    );
    settings$.subscribe(() => {
      downloads.tellAll({ type: 'sources-changed' });
      uploads.offerAll().catch((error: unknown) => log('Could not offer files again', error));
    });
  }

  /** Takes up what was under way when the app last stopped. */
  async resume(): Promise<void> {
    await this.automatic.load();
    await this.restoreDownloads();
  }

  async stop(): Promise<void> {
    this.downloads.drop(() => true);
  }

  setLocked(locked: boolean): void {
    if (locked === this.locked$.value) return;
    this.locked$.next(locked);
    if (locked) return;
    // They were restored with nothing known of what they hold.
    this.downloads.drop(() => true);
    this.restoreDownloads()
      .then(async () => {
        for (const file of await this.catalog.reloadPreviews()) {
          this.views.redraw(file);
          this.uploads.offer(file);
        }
      })
      .catch((error: unknown) => this.options.log('Could not take up the files', error));
  }

  async whenUnlocked(): Promise<void> {
    await firstValueFrom(this.locked$.pipe(filter((locked) => !locked)));
  }

  update(file: Attachment, change: Partial<Attachment>): void {
    this.catalog.update(file.id, change);
    this.views.redraw(file);
  }

  markUsed({ id }: Pick<Attachment, 'id'>): void {
    this.catalog.update(id, { usedAt: this.options.timers.now() });
  }

  markHeld(file: Attachment): void {
    if (file.state === 'complete') return;
    this.downloads.drop(({ id }) => id === file.id);
    this.catalog.setState(file.id, 'complete');
    this.completed$.next(file);
    this.downloads.changed$.next(file);
  }

  isBeingServed({ id }: Attachment): boolean {
    return this.uploads.meters.of(id).length > 0;
  }

  async isHeldElsewhere(file: Attachment): Promise<boolean> {
    const { network, me, timers } = this.options;
    const conversation = this.options.findConversation(file.conversationId);
    return conversation !== undefined && isHeldElsewhere(file, network.linksOf(conversation), me, timers);
  }

  private async restoreDownloads(): Promise<void> {
    const { store } = this.options;
    const files = [...(await this.catalog.all({ state: 'wanted' })), ...(await this.catalog.all({ state: 'paused' }))];
    const held = await Promise.all(
      files.map((file) => store.api['get-file-pieces']({ file: storedFileOf(file) }).catch(() => [])),
    );
    this.useTwins(files.filter(({ state }) => state === 'wanted'));
    files.forEach((file, index) => this.downloads.restore(file, held[index] ?? []));
  }

  /** A file whose twin is here does not wait for a source. Call before its download can open. */
  private useTwins(files: readonly Attachment[]): void {
    if (this.locked$.value) return;
    void this.reuse.plan(files).then((twinned) => {
      for (const file of twinned) {
        if (this.downloads.progress(file).status === 'not-found') this.downloads.send(file, { type: 'admitted' });
      }
    });
  }

  /** Adds sources that are not peers. */
  addSources(provider: SourceProvider): void {
    this.holders.add(provider);
  }

  /** Gives rows to files that came with no message, by a code or a link, so that they have cards like any other. */
  async adopt(rows: readonly Attachment[]): Promise<void> {
    await this.options.records['save-attachment']({ attachments: [...rows] });
    this.catalog.remember(rows);
    for (const id of new Set(rows.flatMap((row) => [row.conversationId, row.messageId]))) this.views.listChanged(id);
  }

  /** For the files of a message that has just been stored. */
  announced(message: Message, rows: readonly Attachment[]): void {
    const files = this.catalog.remember(rows);
    this.views.listChanged(message.conversationId);
    for (const file of files) this.uploads.offer(file);
    for (const file of files) if (file.state === 'complete') this.completed$.next(file);
    this.download(files.filter(({ state }) => state === 'wanted'));
  }

  /** For the rows of a message that is about to be stored, so that a crash can't come between it and the choice. */
  chooseDownloads(message: Message, rows: Attachment[]): Attachment[] {
    const neverKept = this.options.findConversation(message.conversationId)?.keep === 'never';
    const blocked = this.options.settings$.value.blocked.includes(message.author);
    return neverKept || blocked ? rows : this.automatic.choose(message, rows);
  }

  async discardMessage(messageId: string): Promise<void> {
    const files = await this.catalog.ofMessage(messageId);
    if (!files[0]) return;
    this.downloads.drop((file) => file.messageId === messageId);
    await Promise.all(files.map(({ relativePath }) => this.options.store.api['delete-file']({ relativePath })));
    await this.catalog.deleteOfMessage(messageId);
    this.views.listChanged(files[0].conversationId, files);
    this.discarded$.next(files);
  }

  async discardConversation(conversation: Conversation): Promise<void> {
    const files = await this.catalog.all({ conversationId: conversation.id });
    this.downloads.drop((file) => file.conversationId === conversation.id);
    await this.options.store.api['delete-conversation-files']({ folder: conversationFolder(conversation) });
    await this.catalog.forgetConversation(conversation.id);
    this.views.listChanged(conversation.id, files);
    this.discarded$.next(files);
  }

  watchMessage(messageId: string): Observable<readonly FileView[]> {
    return this.views.watch(messageId, async () => {
      const files = await this.catalog.ofMessage(messageId);
      if (files.length <= MAX_CHECKED_ON_SIGHT) for (const file of files) void this.checkPresence(file);
      return files;
    });
  }

  watchConversation(conversationId: string): Observable<readonly FileView[]> {
    return this.views.watch(conversationId, () => this.catalog.all({ conversationId }));
  }

  cancelPreparation(messageId: string): void {
    this.outgoing.cancel(messageId);
  }

  download(files: readonly Attachment[]): void {
    this.useTwins(this.current(files));
    for (const file of this.current(files)) this.downloads.send(file, { type: 'start', onDemand: false });
  }

  play(file: Attachment): void {
    this.useTwins(this.current([file]));
    for (const current of this.current([file])) this.downloads.send(current, { type: 'start', onDemand: true });
  }

  pause(files: readonly Attachment[]): void {
    // Last first, so that no file in the queue is started by the stopping of one before it.
    for (const file of this.current(files).reverse()) this.downloads.send(file, { type: 'pause' });
  }

  cancel(files: readonly Attachment[]): void {
    const current = this.current(files);
    this.uploads.cancel(current.filter(({ state }) => state === 'complete'));
    for (const file of current.reverse()) this.downloads.send(file, { type: 'cancel' });
  }

  async inspect(file: StoredFile): Promise<Sniffed> {
    await this.whenUnlocked();
    const row = this.catalog.current(idInPath(file.relativePath));
    // Every card that comes into view asks this, but only media is then shown.
    if (row && row.bucket !== 'files' && this.options.timers.now() - (row.usedAt ?? 0) > USED_AT_PRECISION_MS)
      this.markUsed(row);
    const start = await this.stream(file, Math.min(file.size, SNIFF_BYTES)).getReader().read();
    return sniff(start.value ?? new Uint8Array());
  }

  read(file: StoredFile): ReadableStream<Uint8Array> {
    return this.stream(file, file.size);
  }

  private stream(file: StoredFile, end: number): ReadableStream<Uint8Array> {
    return streamFile(this.options.store.api['read-file-chunk'], storedFileOf(file), 0, end);
  }

  private current(files: readonly Attachment[]): Attachment[] {
    return files.flatMap(({ id }) => this.catalog.current(id) ?? []);
  }

  private sourcesFor(file: Attachment): Source[] {
    return this.locked$.value ? [] : this.holders.sourcesFor(file);
  }

  private serve(link: PeerLink): void {
    this.uploads.serve(link);
    answerQueries(link, this.options.store.api, (id) =>
      this.catalog.find(id).then((file) => (file && this.holders.shares(link, file) ? file : undefined)),
    );
  }

  private onStoreEvent(event: FileStoreEvent): void {
    const id = idInPath(event.relativePath);
    if (event.type === 'piece-wanted')
      this.downloads.tell(id, () => true, { type: 'piece-wanted', piece: event.piece });
    const file = event.type === 'file-lost' || event.type === 'file-damaged' ? this.catalog.current(id) : undefined;
    if (file?.state !== 'complete') return;
    this.downloads.send(file, { type: 'lost' });
    // Nobody meant to change it, so it is mended without being asked for.
    if (event.type === 'file-damaged') this.download([file]);
  }

  async checkPresence(file: Attachment): Promise<void> {
    if (file.state !== 'complete') return;
    const exists = await this.options.store.api['file-exists']({ file: storedFileOf(file) }).catch(() => true);
    if (!exists) this.onStoreEvent({ type: 'file-lost', relativePath: file.relativePath });
  }
}
