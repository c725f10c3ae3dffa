import { distinctUntilChanged, interval, map, merge, share, startWith, throttleTime, type Observable } from 'rxjs';
import * as z from 'zod';
import type { Message } from '../../../shared-kernel/records';
import { parseRelayAccess } from '../../../shared-kernel/relay/relay-address';
import type { AttachmentService } from '../attachment/attachment-service';
import type { Conversations } from '../chat/conversations';
import { deliveryOf } from '../chat/delivery';
import type { EventLog } from '../chat/event-log';
import type { RoomService } from '../chat/room-service';
import type { Identity } from '../identity/identity';
import type { Network } from '../network/network';
import { live } from '../runtime/live';
import type { Timers } from '../runtime/timers';
import { depositOf } from './deposits/deposit-view';
import { MessageDeposits } from './deposits/message-deposits';
import { RelayDirectory } from './directory/relay-directory';
import type { RelayEngine } from './engine/engine-contract';
import { mailProgressSchema } from './mail/mail-progress';
import { PostOffice } from './mail/post-office';
import { ownLogOf } from './own-log';
import { Recipients } from './recipients';
import type { Deposit, Relays } from './relay';
import { openRelayPorts, type RelayPortsOptions } from './relay-ports';
import { RelaySources } from './relay-sources';
import { SavedTable } from './saved-table';
import { uploadSchema } from './uploads/upload';
import { UploadQueue } from './uploads/upload-queue';

export type { OpenRelayEngine } from './relay-ports';

const REFRESH_MS = 250;
/** How soon what is shown follows an expiry. */
const EXPIRY_CHECK_MS = 60_000;

export interface RelayOptions extends RelayPortsOptions {
  identity: Identity;
  timers: Timers;
  network: Pick<Network, 'links$' | 'linksOf'>;
  conversations: Conversations;
  events: EventLog;
  rooms: Pick<RoomService, 'acceptDirect'>;
  files: Pick<AttachmentService, 'addSources' | 'whenUnlocked'>;
}

export interface RunningRelay {
  relays: Relays;
  /** What share links are built on. `changes$` tells when an upload should be shown anew. */
  parts: { engine: RelayEngine; queue: UploadQueue; sources: RelaySources; changes$: Observable<unknown> };
  stop(): Promise<void>;
}

/** Builds all that uses relays. Call it before downloads are resumed, so that they find their relays. */
export async function startRelay(options: RelayOptions): Promise<RunningRelay> {
  const { identity, settings$, conversations, events, network, rooms, files, timers } = options;
  const ports = openRelayPorts(options);
  const { records, engine, log } = ports;
  const [uploads, mail, answers] = await Promise.all([
    SavedTable.load(records, 'relay-uploads', uploadSchema),
    SavedTable.load(records, 'relay-mail', mailProgressSchema),
    SavedTable.load(records, 'relay-answers', z.boolean()),
  ]);
  const me = identity.id;
  const { plan$ } = new RelayDirectory({ me, conversations, settings$, answers, timers });
  const recipients = new Recipients({ me, network, settings$, timers });
  const shared = { engine, records, log, identity, me, settings$, conversations, events, timers, plan$, recipients };

  const sources = new RelaySources(shared);
  files.addSources(sources);
  const queue = new UploadQueue({ ...shared, table: uploads, whenUnlocked: () => files.whenUnlocked() });
  const deposits = new MessageDeposits({ ...shared, queue });
  const post = new PostOffice({
    ...shared,
    table: mail,
    acceptDirect: (peerId, id) => rooms.acceptDirect(peerId, id),
    onMailboxGone: (route) => deposits.resend(route),
  });
  for (const upload of deposits.currentUploads())
    if (upload.log && upload.seq) post.insist(upload.conversationId, upload.log, upload.seq);

  const calmed = (...changes: Observable<unknown>[]): Observable<unknown> =>
    merge(...changes).pipe(throttleTime(REFRESH_MS, timers, { leading: true, trailing: true }), share());
  const uploadChanges$ = merge(uploads.changed$, queue.running$, interval(EXPIRY_CHECK_MS, timers));
  const depositChanges$ = calmed(uploadChanges$, post.changed$);

  function depositNow(message: Message): Deposit | undefined {
    const conversation = conversations.find(message.conversationId);
    if (!conversation) return undefined;
    return depositOf(message, {
      own: ownLogOf(conversation, me),
      delivered: deliveryOf(message, conversation) === 'delivered',
      uploads: deposits.currentUploads(message.id),
      running: queue.running$.value,
      postingsUpTo: (seq) => post.postingsOf(conversation, seq),
    });
  }

  /** Emits for what a deposit depends on, which a draft is not. */
  const changesIn = (conversationId: string): Observable<unknown> =>
    conversations.all$.pipe(
      map(() => conversations.find(conversationId)),
      distinctUntilChanged((a, b) =>
        (['log', 'deliveredSeq', 'members', 'invitedAt'] as const).every((key) => a?.[key] === b?.[key]),
      ),
    );
  const listAnswers = (): Relays['answers$']['value'] => answers.entries().map(([url, agreed]) => ({ url, agreed }));

  const relays: Relays = {
    uploading$: live(
      queue.running$.pipe(
        map(({ size }) => size),
        distinctUntilChanged(),
      ),
      0,
    ),
    watch: (message) =>
      merge(depositChanges$, changesIn(message.conversationId)).pipe(
        startWith(undefined),
        map(() => depositNow(message)),
        distinctUntilChanged((a, b) => JSON.stringify(a) === JSON.stringify(b)),
      ),
    async store(message) {
      post.retry(conversations.get(message.conversationId));
      await deposits.store(message);
    },
    unstore: (message) => deposits.unstore(message.id),
    test: async (relay) => engine.api['get-account'](parseRelayAccess(relay)),
    questions$: live(plan$.pipe(map(({ questions }) => questions)), []),
    answers$: live(answers.changed$.pipe(map(listAnswers)), listAnswers()),
    answer: (url, agreed) => answers.set(url, agreed),
  };
  return { relays, parts: { engine, queue, sources, changes$: calmed(uploadChanges$) }, stop: () => ports.close() };
}
