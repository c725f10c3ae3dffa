import { BehaviorSubject, defer, distinctUntilKeyChanged, filter, firstValueFrom, map, pairwise, skip } from 'rxjs';
import { Subject, Subscription, switchMap, type Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { Network } from '../network/network';
import type { PeerLink } from '../network/peer-link';
import { gate } from '../runtime/gate';
import type { Live } from '../runtime/live';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import { idInPath } from './attachment-row';
import { Catalog } from './catalog';
import { AutoDownloads } from './download/auto-downloads';
import { DownloadControl } from './download/download-control';
import { DownloadPlaces, type ShapeLookup } from './download/download-places';
import { Downloads } from './download/downloads';
import { earlyByCode, type EarlyByCode } from './early/early-by-code';
import { startEarly, type EarlyMessages } from './early/start-early';
import { usableSources } from './early/unsigned';
import { fileReading } from './file-reading';
import type { Files } from './files';
import { hashingAhead } from './hashing-ahead';
import { answerQueries, isHeldElsewhere } from './holder-check';
import { Holders } from './holders';
import type { LocalFiles } from './local-files';
import { OutgoingFiles } from './outgoing-files';
import { PlaceWatch } from './place-watch';
import type { DirectLanes, FileStore, Source, SourceProvider } from './ports';
import { retried } from './retries';
import { mayStandIn } from './reuse/audience';
import { FileReuse } from './reuse/file-reuse';
import { rowLifecycle, type RowLifecycle } from './row-lifecycle';
import { Uploads } from './upload/uploads';
import { startViews } from './views/start-views';

export interface AttachmentOptions {
  me: PeerId;
  records: Records;
  store: FileStore;
  lanes: DirectLanes | undefined;
  network: Network;
  settings$: Live<Settings>;
  limiters: Limiters;
  timers: Timers;
  log: Log;
  isBlocked: (peerId: PeerId) => boolean;
  findConversation: (id: string) => Conversation | undefined;
  conversationsChanged$: Observable<unknown>;
}

/** The whole of the attachment domain. `startFerry` owns it, and it lives until the peer stops. */
export interface AttachmentService extends Files, LocalFiles, RowLifecycle, EarlyByCode {
  readonly catalog: Pick<Catalog, 'find' | 'all' | 'flush'>;
  readonly outgoing: OutgoingFiles;
  readonly early: EarlyMessages;
  whenUnlocked(): Promise<void>;
  /** Takes the link of a code, over which only the files of that one transfer can pass. */
  addGuest(link: PeerLink): void;
  /** Adds sources that are not peers. */
  addSources(provider: SourceProvider): void;
  /** Moves whole files to the download folder, if there is one. Give all of a folder's files at once. */
  place(files: readonly Attachment[]): Promise<void>;
  /** For transfers that have no message: tells what folder their files make. */
  addFolderShapes(lookup: ShapeLookup): void;
  /** For the rows of a message that is about to be stored, so that a crash can't come between it and the choice. */
  chooseDownloads(message: Message, rows: Attachment[]): Attachment[];
  /** Takes up what was under way when the app last stopped. It does not wait for the downloads to be listed. */
  resume(): Promise<void>;
  /** Call once the links are closed. When it resolves, all is saved, and the store is not called again. */
  stop(): Promise<void>;
}

/** Builds the parts of the attachment domain, and joins them to each other and to the peers. */
export function startAttachments(options: AttachmentOptions): AttachmentService {
  const { me, network, settings$, limiters, timers, log, isBlocked, findConversation } = options;
  const storeGate = gate(options.store.api);
  // A reader may be waiting for a piece that will never come, and changes nothing, so stopping does not wait for it.
  const readGate = gate({ readChunk: options.store.api['read-file-chunk'] });
  // Nor for a file that is being moved or hashed, which the engine stops by itself.
  const placesGate = options.store.places && gate(options.store.places);
  const laneGate = options.lanes && gate(options.lanes.api);
  const { api } = storeGate;
  const ownLanes = options.lanes && laneGate && { ...options.lanes, api: laneGate.api };
  const lanes = (): DirectLanes | undefined => (settings$.value.directLane ? ownLanes : undefined);
  const lanesSwitched$ = settings$.pipe(distinctUntilKeyChanged('directLane'), skip(1));
  const common = { ...options, api, store: { ...options.store, api }, lanes, lanesSwitched$ };

  const completed$ = new Subject<Attachment>();
  const discarded$ = new Subject<readonly Attachment[]>();
  const locked$ = new BehaviorSubject(false);
  const isLocked = (): boolean => locked$.value;
  const whenUnlocked = async (): Promise<void> => void (await firstValueFrom(locked$.pipe(filter((is) => !is))));

  const catalog = new Catalog(options);
  const holders = new Holders(common);
  const sourcesFor = (file: Attachment): readonly Source[] =>
    isLocked() ? [] : usableSources(file, holders.sourcesFor(file));
  const reuse = new FileReuse({
    ...{ api, catalog, sourcesFor, timers, log },
    mayStandIn(twin, file) {
      const [source, target] = [twin, file].map(({ conversationId }) => findConversation(conversationId));
      if (!source || !target) return false;
      const online = network.linksOf(target).map(({ peerId }) => peerId);
      return mayStandIn(source, target, online.concat(file.uploaderPeerId ?? []), me);
    },
  });
  const downloads: Downloads = new Downloads({
    ...{ catalog, sourcesFor, timers, log, limiter: limiters.download },
    api: {
      ...api,
      'open-download': ({ file }) => placing.whenPlaced(idInPath(file.relativePath)).then(() => reuse.open(file)),
    },
    holdersOf: (file) => (isLocked() ? [] : usableSources(file, holders.holdersOf(file))),
    onComplete: (file) => completed$.next(file),
  });
  const control = new DownloadControl({ ...common, catalog, downloads, reuse, isLocked });
  const places = placesGate?.api;
  const placing = new DownloadPlaces({ ...options, places, catalog, control });
  const markHeld = (file: Attachment): void => {
    if (file.state === 'complete') return;
    downloads.drop([file]);
    catalog.setState(file.id, 'complete');
    completed$.next(file);
    downloads.changed$.next(file);
  };
  const onLost = ({ relativePath }: Attachment): void => control.onStoreEvent({ type: 'file-lost', relativePath });
  const watch = new PlaceWatch({ places, catalog, onLost, onReturned: markHeld });
  const uploads = new Uploads({
    ...common,
    limiter: limiters.upload,
    find: (id) => catalog.find(id),
    wholeFiles: () => catalog.pages({ state: 'complete' }),
    mayServe: (link, file) => holders.shares(link, file),
    servable({ id }) {
      const file = catalog.current(id);
      return file && !isLocked() ? downloads.servable(file) : [];
    },
  });
  const { views, lists, transfers } = startViews({
    ...options,
    catalog,
    downloads,
    control,
    uploads,
    isLocked,
    isOnOffer: (messageId): boolean => early.receiving.isOnOffer(messageId),
    discarded$,
  });
  const parts = { ...common, catalog, downloads, control, uploads, lists, completed$, discarded$ };
  const lifecycle = rowLifecycle(parts);
  const early = startEarly({ ...parts, views, announced: lifecycle.announced });
  placing.addShapes(async (id) => {
    const unsigned = (await firstValueFrom(early.messages.messages$)).find((message) => message.id === id);
    return unsigned && { name: unsigned.content.folderName };
  });
  const automatic = new AutoDownloads(options);
  const outgoing = new OutgoingFiles(options.store, timers, log);

  const life = new Subscription();
  const mayServeMore$ = new Subject<void>();
  const on = <T>(source$: Observable<T>, act: (value: T) => void): void => life.add(source$.subscribe(act));
  on(holders.news$, (news) => downloads.hear(news));
  on(downloads.changed$, (file) => uploads.offer(file));
  on(completed$, (file) => reuse.arrived(file));
  on(options.store.events$, (event) => control.onStoreEvent(event));
  on(network.linked$, (link) => {
    uploads.serve(link);
    answerQueries(link, api, async (id) => {
      const file = await catalog.find(id);
      return file && holders.shares(link, file) ? file : undefined;
    });
  });
  on(
    settings$.pipe(
      map(({ blocked }) => blocked),
      pairwise(),
    ),
    ([before, now]) => {
      const unblocked = before.filter((peerId) => !now.includes(peerId));
      if (unblocked.length > 0 || now.length !== before.length) holders.blockedChanged(unblocked);
      if (unblocked.length > 0) mayServeMore$.next();
    },
  );
  const offered$ = defer(() => uploads.offerAll()).pipe(retried('Could not offer files again', options));
  life.add(mayServeMore$.pipe(switchMap(() => offered$)).subscribe());

  return {
    ...lifecycle,
    ...earlyByCode(parts, lifecycle),
    announced(message, rows) {
      placing.signed(message, rows);
      early.announced(message, rows);
    },
    early: early.messages,
    ...fileReading({ ...readGate.api, catalog, timers, whenUnlocked }),
    ...{ catalog, outgoing, completed$, discarded$, locked$, whenUnlocked },
    transfers$: transfers.transfers$,
    preparations$: outgoing.preparations$,
    watchMessage: (messageId) => lists.ofMessage(messageId),
    watchConversation: (conversationId) => lists.ofConversation(conversationId),
    browse: (conversationId, bucket) => lists.browse(conversationId, bucket),
    hashAhead: hashingAhead(options.store),
    cancelPreparation: (messageId) => outgoing.cancel(messageId),
    // A place that can't be had fails the download, whose card then says why.
    download: (files) => void placing.download(files).catch(() => undefined),
    downloadTo: (files, folder) => placing.download(files, folder),
    fetch: (files) => placing.fetch(files, false),
    play: (file) => placing.fetch([file], true),
    place: (files) => placing.place(files),
    addFolderShapes: (lookup) => placing.addShapes(lookup),
    checkPlaces: (files) => watch.check(files),
    pause: (files) => control.halt(files, 'pause'),
    cancel(files) {
      uploads.cancel(files.filter(({ id }) => catalog.current(id)?.state === 'complete'));
      control.halt(files, 'cancel');
    },
    checkPresence: (file) => control.checkPresence(file),
    addGuest(link) {
      uploads.serve(link);
      holders.addGuest(link);
    },
    addSources: (provider) => holders.add(provider),
    isBeingServed: ({ id }) => uploads.meters.of(id).length > 0,
    async isHeldElsewhere(file) {
      const conversation = findConversation(file.conversationId);
      return conversation !== undefined && isHeldElsewhere(file, network.linksOf(conversation), me, timers);
    },
    markUsed: ({ id }) => catalog.update(id, { usedAt: timers.now() }),
    update(file, change) {
      catalog.update(file.id, change);
      views.redraw(file);
    },
    markHeld,
    chooseDownloads(message, rows) {
      const neverKept = findConversation(message.conversationId)?.keep === 'never';
      return neverKept || isBlocked(message.author) ? rows : automatic.choose(message, rows);
    },
    setLocked(locked) {
      if (locked === isLocked()) return;
      locked$.next(locked);
      if (locked) return;
      // Downloads restored while the vault was locked could not read their progress, so restore them again.
      downloads.drop(downloads.filesWithin());
      void early.receiving.restoreAll();
      control.restore();
      // Rows that were read meanwhile lack their thumbnails.
      lists.reload();
      mayServeMore$.next();
    },
    async resume() {
      await automatic.load();
      await early.receiving.load();
      control.restore();
    },
    async stop() {
      life.unsubscribe();
      control.stop();
      downloads.stop();
      void readGate.close();
      void placesGate?.close();
      await Promise.all([storeGate.close(), laneGate?.close(), outgoing.stop()]);
      await Promise.all([catalog.flush(), automatic.flush(), early.receiving.flush()]);
    },
  };
}
