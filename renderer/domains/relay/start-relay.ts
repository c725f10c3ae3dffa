import { distinctUntilChanged, map, merge, share, startWith, throttleTime } from 'rxjs';
import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import { parseRelayAccess } from '../../../shared-kernel/relay/relay-address';
import type { AttachmentService } from '../attachment/attachment-service';
import type { Conversations } from '../chat/conversations';
import type { EventLog } from '../chat/event-log';
import type { RoomService } from '../chat/room-service';
import type { Chat } from '../chat/chat';
import type { Identity } from '../identity/identity';
import { live, type Live } from '../runtime/live';
import type { Timers } from '../runtime/timers';
import type { Platform } from '../platform';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import { LinkService, receivedLinkSchema } from '../share-links/link-service';
import type { ShareLinks } from '../share-links/share-links';
import type { RelayEngine } from './engine/engine-contract';
import { mailProgressSchema } from './mail/mail-progress';
import { MessageStorage } from './uploads/message-storage';
import { PostOffice } from './mail/post-office';
import type { Relays } from './relay';
import { RelaySources } from './relay-sources';
import { SavedTable } from './saved-table';
import { storageOf } from './uploads/storage-view';
import { UploadQueue, uploadSchema } from './uploads/upload-queue';

const REFRESH_MS = 250;

export type OpenRelayEngine = (store: FileStoreApi) => RelayEngine;

export interface RelayOptions {
  platform: Pick<Platform, 'records' | 'store' | 'shell'>;
  openEngine: OpenRelayEngine;
  timers: Timers;
  identity: Identity;
  settings$: Live<Settings>;
  limiters: Limiters;
  conversations: Conversations;
  events: EventLog;
  rooms: RoomService;
  chat: Chat;
  files: AttachmentService;
}

/** The engine reads from the store only to upload, so holding its reads back is what applies the upload limit. */
function paced(store: FileStoreApi, { settings$, limiters }: RelayOptions): FileStoreApi {
  return {
    ...store,
    async 'read-file-chunk'(input) {
      const copies = Math.max(1, settings$.value.relays.length);
      await limiters.upload.wait(copies * Math.min(input.length, input.file.size - input.offset));
      return store['read-file-chunk'](input);
    },
  };
}

/** Builds all that uses relays. Call it before downloads are resumed, so that they find their relays. */
export async function startRelay(
  options: RelayOptions,
): Promise<{ relays: Relays; links: ShareLinks; stop: () => Promise<void> }> {
  const { platform, identity, settings$, conversations, events, rooms, files, timers } = options;
  const { records, store, shell } = platform;
  const [uploads, mail, received] = await Promise.all([
    SavedTable.load(records, 'relay-uploads', uploadSchema),
    SavedTable.load(records, 'relay-mail', mailProgressSchema),
    SavedTable.load(records, 'share-links', receivedLinkSchema),
  ]);
  const engine = options.openEngine(paced(store.api, options));
  const views$ = options.chat.conversations$;
  const log = (message: string, error?: unknown): void => shell.log(message, error);
  const shared = { engine, records, identity, me: identity.id, settings$, conversations, events, views$, log, timers };

  const sources = new RelaySources(shared);
  files.addSources(sources);
  const queue = new UploadQueue({ ...shared, table: uploads, whenUnlocked: () => files.whenUnlocked() });
  const post = new PostOffice({ ...shared, table: mail, acceptDirect: (peerId, id) => rooms.acceptDirect(peerId, id) });
  const messages = new MessageStorage({ ...shared, queue });
  const changes$ = merge(uploads.rows$, mail.rows$, queue.running$, post.problems$, conversations.all$).pipe(
    throttleTime(REFRESH_MS, timers, { leading: true, trailing: true }),
    share(),
  );
  const links = new LinkService({ ...shared, queue, sources, files, received, changes$ });
  queue.start({ message: messages.perform, link: links.perform });
  files.discarded$.subscribe(
    (gone) => void links.forget(gone).catch((error: unknown) => log('Could not revoke a link', error)),
  );
  await links.restore();

  const relays: Relays = {
    uploading$: live(
      queue.running$.pipe(
        map(({ size }) => size),
        distinctUntilChanged(),
      ),
      0,
    ),
    watch: (message) =>
      changes$.pipe(
        startWith(undefined),
        map(() => {
          const conversation = conversations.find(message.conversationId);
          const facts = {
            uploads: messages.uploadsOf(message.id),
            running: queue.running$.value,
            post,
            now: timers.now(),
          };
          return conversation && storageOf(message, { ...facts, conversation });
        }),
        distinctUntilChanged((a, b) => JSON.stringify(a) === JSON.stringify(b)),
      ),
    store: (message) => messages.store(message),
    unstore: (message) => messages.unstore(message.id),
    test: async (relay) => engine.api['get-account'](parseRelayAccess(relay)),
  };
  return { relays, links, stop: async () => undefined };
}
