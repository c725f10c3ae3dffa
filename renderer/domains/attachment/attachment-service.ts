import type { Observable } from 'rxjs';
import { conversationFolder, storedFileOf, type StoredFile } from '../../../shared-kernel/attachment-path';
import { streamFile } from '../../../shared-kernel/file-response';
import { sniff, SNIFF_BYTES, type Sniffed } from '../../../shared-kernel/inline-type';
import type { FileStoreEvent } from '../../../shared-kernel/ipc/file-store-contract';
import { parseJson } from '../../../shared-kernel/json';
import { RateLimiter } from '../../../shared-kernel/rate-limiter';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { Files } from '../ferry';
import type { Live } from '../live';
import type { Network } from '../network/network';
import type { PeerLink } from '../network/peer-link';
import type { Platform } from '../platform';
import type { Settings } from '../settings/settings';
import { idInPath } from './attachment-row';
import { Catalog } from './catalog';
import { charge, EMPTY_LEDGER, isAutomatic, ledgerSchema } from './download/auto-download';
import { Downloads } from './download/downloads';
import type { FileView, Preparation, TransferView } from './file-view';
import { FileViews } from './file-views';
import { OutgoingFiles } from './outgoing-files';
import { PeerSources } from './peer/peer-sources';
import type { DirectLanes, Source, SourceProvider } from './ports';
import { Uploads } from './upload/uploads';

/** Of a larger set, a missing file is noticed when it is read. */
const MAX_CHECKED_ON_SIGHT = 100;

export interface AttachmentOptions {
  platform: Pick<Platform, 'records' | 'store' | 'lanes' | 'shell'>;
  network: Network;
  settings$: Live<Settings>;
  findConversation(id: string): Conversation | undefined;
}

/** Joins the parts of the attachment domain to each other, to the peers and to the interface. */
export class AttachmentService implements Files {
  readonly outgoing: OutgoingFiles;
  readonly transfers$: Live<readonly TransferView[]>;
  readonly preparations$: Live<readonly Preparation[]>;
  private readonly catalog: Catalog;
  private readonly downloads: Downloads;
  private readonly uploads: Uploads;
  private readonly views: FileViews;
  private readonly peers = new Map<PeerLink, PeerSources>();
  private readonly providers: SourceProvider[] = [];
  private ledger = EMPTY_LEDGER;

  constructor(private readonly options: AttachmentOptions) {
    const { network, settings$ } = options;
    const { records, store } = options.platform;
    const log = (message: string, error?: unknown): void => options.platform.shell.log(message, error);
    const catalog = (this.catalog = new Catalog(records, log));
    const downloads = (this.downloads = new Downloads({
      store,
      sourcesFor: (file) => this.sourcesFor(file),
      save: ({ id }, state) => catalog.setState(id, state),
      rateLimit: () => settings$.value.downloadLimit,
      log,
    }));
    const uploads = (this.uploads = new Uploads({
      store,
      limiter: new RateLimiter(
        () => settings$.value.uploadLimit,
        () => performance.now(),
      ),
      lanes: () => this.lanes(),
      isBlocked: (peerId) => settings$.value.blocked.includes(peerId),
      find: (id) => catalog.find(id),
      mayServe: (link, file) => this.shares(link, file),
      servable: ({ id }) => {
        const file = catalog.current(id);
        return file ? downloads.servable(file) : [];
      },
      log,
    }));
    this.views = new FileViews({
      catalog,
      records,
      log,
      progress: (file) => ({ ...downloads.progress(file), uploads: uploads.meters.of(file.id) }),
    });
    this.outgoing = new OutgoingFiles(store);
    this.transfers$ = this.views.transfers$;
    this.preparations$ = this.outgoing.preparations$;

    downloads.changed$.subscribe((file) => {
      this.views.touch(file);
      uploads.offer(file);
    });
    uploads.meters.changed$.subscribe((file) => this.views.touch(file));
    store.events$.subscribe((event) => this.onStoreEvent(event));
    network.linked$.subscribe((link) => this.onLink(link));
    settings$.subscribe(() => downloads.tellAll({ type: 'sources-changed' }));
  }

  /** Takes up what was under way when the app last stopped. */
  async resume(): Promise<void> {
    const { records, store } = this.options.platform;
    this.ledger =
      parseJson(ledgerSchema, (await records['get-setting']({ key: 'auto-downloads' })) ?? '') ?? EMPTY_LEDGER;
    const files = [...(await this.catalog.all({ state: 'wanted' })), ...(await this.catalog.all({ state: 'paused' }))];
    const held = await Promise.all(
      files.map((file) => store.api['get-file-pieces']({ file: storedFileOf(file) }).catch(() => [])),
    );
    files.forEach((file, index) => this.downloads.restore(file, held[index] ?? []));
  }

  /** Adds sources that are not peers. */
  addSources(provider: SourceProvider): void {
    this.providers.push(provider);
    provider.returned$.subscribe((holder) => this.downloads.tellAll({ type: 'holder-returned', holder }));
  }

  /** Gives rows to files that came with no message, by a code or a link, so that they have cards like any other. */
  async adopt(rows: readonly Attachment[]): Promise<void> {
    await this.options.platform.records['save-attachment']({ attachments: [...rows] });
    this.catalog.remember(rows);
    for (const id of new Set(rows.flatMap((row) => [row.conversationId, row.messageId]))) this.views.listChanged(id);
  }

  /** For the files of a message that has just been stored. */
  announced(message: Message, rows: readonly Attachment[]): void {
    const files = this.catalog.remember(rows);
    this.views.listChanged(message.conversationId);
    for (const file of files) this.uploads.offer(file);
    if (this.options.settings$.value.blocked.includes(message.author) || message.set?.name !== undefined) return;
    const before = this.ledger;
    // A set has one card, so it comes whole or waits whole.
    for (const group of message.set ? [files] : files.map((file) => [file])) {
      const charged =
        group.every((file) => file.state === 'offered' && isAutomatic(file)) && charge(this.ledger, group, Date.now());
      if (!charged) continue;
      this.ledger = charged;
      this.download(group);
    }
    if (this.ledger === before) return;
    const { records, shell } = this.options.platform;
    records['save-setting']({ key: 'auto-downloads', value: JSON.stringify(this.ledger) }).catch((error: unknown) =>
      shell.log('Could not save the download allowance', error),
    );
  }

  async discardMessage(messageId: string): Promise<void> {
    const files = await this.catalog.ofMessage(messageId);
    if (!files[0]) return;
    this.downloads.drop((file) => file.messageId === messageId);
    await Promise.all(
      files.map(({ relativePath }) => this.options.platform.store.api['delete-file']({ relativePath })),
    );
    await this.catalog.deleteOfMessage(messageId);
    this.views.listChanged(files[0].conversationId, files);
  }

  async discardConversation(conversation: Conversation): Promise<void> {
    const files = await this.catalog.all({ conversationId: conversation.id });
    this.downloads.drop((file) => file.conversationId === conversation.id);
    await this.options.platform.store.api['delete-conversation-files']({ folder: conversationFolder(conversation) });
    await this.catalog.forgetConversation(conversation.id);
    this.views.listChanged(conversation.id, files);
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
    for (const file of this.current(files)) this.downloads.send(file, { type: 'start', onDemand: false });
  }

  play(file: Attachment): void {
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
    const start = await this.stream(file, Math.min(file.size, SNIFF_BYTES)).getReader().read();
    return sniff(start.value ?? new Uint8Array());
  }

  read(file: StoredFile): ReadableStream<Uint8Array> {
    return this.stream(file, file.size);
  }

  private stream(file: StoredFile, end: number): ReadableStream<Uint8Array> {
    return streamFile(this.options.platform.store.api['read-file-chunk'], storedFileOf(file), 0, end);
  }

  private current(files: readonly Attachment[]): Attachment[] {
    return files.flatMap(({ id }) => this.catalog.current(id) ?? []);
  }

  private lanes(): DirectLanes | undefined {
    return this.options.settings$.value.directLane ? this.options.platform.lanes : undefined;
  }

  private shares(link: PeerLink, { conversationId }: Attachment): boolean {
    const { network, settings$ } = this.options;
    const conversation = this.options.findConversation(conversationId);
    return (
      conversation !== undefined &&
      network.belongs(link, conversation) &&
      !settings$.value.blocked.includes(link.peerId)
    );
  }

  private sourcesFor(file: Attachment): Source[] {
    // Two people who share several rooms have several links, and one is enough for a direct conversation.
    const byHolder = new Map<string, Source[]>();
    for (const [link, peer] of this.peers) {
      if (this.shares(link, file) && !byHolder.get(link.peerId)?.length) byHolder.set(link.peerId, peer.sources());
    }
    return [...byHolder.values(), ...this.providers.map((provider) => provider.sourcesFor(file))].flat();
  }

  private onLink(link: PeerLink): void {
    const { downloads } = this;
    const holder = link.peerId;
    const onChange = (): void => downloads.tellAll({ type: 'sources-changed' });
    const peer = new PeerSources(link, { store: this.options.platform.store, lanes: () => this.lanes(), onChange });
    const isFrom = (file: Attachment): boolean => this.shares(link, file);
    this.peers.set(link, peer);
    this.uploads.serve(link);
    link.messages$.subscribe((message) => {
      if (message.type === 'file-have' || message.type === 'file-not-found') {
        downloads.tell(message.fileId, isFrom, { type: 'holder-has', holder, has: message.have });
        if (message.type === 'file-not-found') peer.notFound(message.requestId);
      } else if (message.type === 'file-cancel' && message.requestId === undefined) {
        downloads.tell(message.fileId, isFrom, { type: 'holder-declined', holder });
      }
    });
    link.closed$.subscribe(() => {
      this.peers.delete(link);
      onChange();
    });
    downloads.tellAll({ type: 'holder-returned', holder });
  }

  private onStoreEvent(event: FileStoreEvent): void {
    const id = idInPath(event.relativePath);
    if (event.type === 'piece-wanted')
      this.downloads.tell(id, () => true, { type: 'piece-wanted', piece: event.piece });
    const file = event.type === 'file-lost' ? this.catalog.current(id) : undefined;
    if (file?.state === 'complete') this.downloads.send(file, { type: 'lost' });
  }

  private async checkPresence(file: Attachment): Promise<void> {
    if (file.state !== 'complete') return;
    const exists = await this.options.platform.store.api['file-exists']({ file: storedFileOf(file) }).catch(() => true);
    if (!exists) this.onStoreEvent({ type: 'file-lost', relativePath: file.relativePath });
  }
}
