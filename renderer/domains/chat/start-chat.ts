import type { PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { EarlyMessages } from '../attachment/early/start-early';
import type { OutgoingFiles } from '../attachment/outgoing-files';
import type { DirectLanes } from '../attachment/ports';
import type { Identity } from '../identity/identity';
import type { Network } from '../network/network';
import type { Realtime, RoomHost } from '../network/ports';
import type { Live } from '../runtime/live';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import type { Settings } from '../settings/settings';
import { ChatService } from './chat-service';
import { ClockWatch } from './clock-watch';
import type { Conversations } from './conversations';
import { EventLog } from './event-log';
import { closeFolder } from './folder-parts';
import type { Present } from './history/event-order';
import { Upkeep } from './history/upkeep';
import { RoomService } from './room-service';
import { HistorySync } from './sync/history-sync';
import { Typing } from './typing';

export interface StartChatOptions {
  me: PeerId;
  identity: Identity;
  records: Records;
  conversations: Conversations;
  network: Network;
  realtime: Realtime;
  host?: RoomHost;
  lanes?: DirectLanes;
  defaultServer?: string;
  settings$: Live<Settings>;
  timers: Timers;
  log: Log;
  isBlocked: (peerId: PeerId) => boolean;
  /** What chat asks of the attachment domain. */
  files: {
    outgoing: OutgoingFiles;
    early: EarlyMessages;
    chooseDownloads(message: Message, rows: Attachment[]): Attachment[];
    announced(message: Message, rows: readonly Attachment[]): void;
    whenUnlocked(): Promise<void>;
  };
  /** These delete the files, in a way that a crash can't leave half done. */
  discardMessage(messageId: string): Promise<void>;
  discardConversation(conversation: Conversation): Promise<void>;
}

export interface RunningChat {
  chat: ChatService;
  rooms: RoomService;
  events: EventLog;
  /** Call once all else that listens to history is ready. */
  goOnline(): Promise<void>;
  onSettings(change: Partial<Settings>): Promise<void>;
  /** Call after the network and the timers have stopped. Resolves when all is saved. */
  stop(): Promise<void>;
}

/** Builds the chat domain. */
export function startChat(options: StartChatOptions): RunningChat {
  const { conversations, network, timers, files, log } = options;
  const clock = new ClockWatch(timers, conversations);
  const present = (): Present => clock.present();
  const events = new EventLog({
    ...options,
    present,
    isConnected: (conversation, peerId) => network.linksOf(conversation).some((link) => link.peerId === peerId),
    chooseDownloads: (message, rows) => files.chooseDownloads(message, rows),
    discardFiles: (messageId) => options.discardMessage(messageId),
  });
  events.changes$.subscribe(({ added, attachments }) => {
    for (const message of added) {
      const rows = attachments.filter(({ messageId }) => messageId === message.id);
      files.announced(message, rows);
    }
  });
  const parts = { ...options, events, clock, present };
  const upkeep = new Upkeep(parts);
  const rooms = new RoomService({
    ...parts,
    announce: () => upkeep.announce(),
    discardFiles: (conversation) => options.discardConversation(conversation),
  });
  const sync = new HistorySync({
    ...parts,
    acceptDirect: (peerId, id) => rooms.acceptDirect(peerId, id),
    onContested: (conversation) => upkeep.check(conversation),
  });
  const chat = new ChatService({ ...parts, typing: new Typing(parts), outgoing: files.outgoing, early: files.early });
  clock.checked$.subscribe(() => upkeep.checkAll());

  return {
    chat,
    rooms,
    events,
    async goOnline() {
      // History that holds a sealed preview can be passed on only once the vault is open.
      files.whenUnlocked().then(
        () => sync.greetAll(),
        (error: unknown) => log('Could not wait for the vault', error),
      );
      for (const { id, checksums, kind } of conversations.all())
        if (!checksums && kind === 'direct') await events.upgrade(id);
      for (const { id, openFolders = {} } of conversations.all())
        for (const folder of Object.keys(openFolders))
          await closeFolder(parts, id, folder).catch((error: unknown) => log('Could not take a folder back', error));
      await rooms.enterAll();
      await upkeep.announce();
    },
    async onSettings({ blocked }) {
      if (blocked) sync.greetAll();
      await upkeep.announce();
    },
    async stop() {
      await upkeep.idle();
      await conversations.turns.idle();
    },
  };
}
