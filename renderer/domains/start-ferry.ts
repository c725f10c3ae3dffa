import type { PeerId } from '../../shared-kernel/ids';
import { systemClock } from '../../shared-kernel/scheduling/clock';
import type { Capability } from '../../shared-kernel/wire/peer-messages';
import { appStatus } from './app-status';
import { AttachmentService } from './attachment/attachment-service';
import { ChatService } from './chat/chat-service';
import { Conversations } from './chat/conversations';
import { EventLog } from './chat/event-log';
import { HistorySync } from './chat/history-sync';
import { RoomService } from './chat/room-service';
import { Typing } from './chat/typing';
import { CodeService } from './code-transfer/code-service';
import type { CodeNetwork } from './code-transfer/ports';
import { SharedHost } from './code-transfer/shared-host';
import { exportsOf } from './export/exports';
import type { Ferry } from './ferry';
import { fingerprintOf, loadIdentity } from './identity/identity';
import { Network } from './network/network';
import type { Realtime } from './network/ports';
import type { Platform } from './platform';
import { startRelay, type OpenRelayEngine } from './relay/start-relay';
import { gate } from './runtime/gate';
import { Timers } from './runtime/timers';
import { limitersFor } from './settings/limiters';
import { StoredSettings } from './settings/stored-settings';
import { StorageService } from './storage/storage-service';
import { VaultControl } from './storage/vault-control';

export interface RunningFerry {
  ferry: Ferry;
  /** Tells the peers goodbye at once. When it resolves, all is saved, and no timer or call to a port is left. */
  stop: () => Promise<void>;
}

/** Reads the profile, builds the domains on the given ports, and goes online. */
export async function startFerry(
  ports: Omit<Platform, 'shell'>,
  realtime: Realtime,
  codeNetwork: CodeNetwork,
  openEngine: OpenRelayEngine,
): Promise<RunningFerry> {
  const platform = { ...ports, shell: { log: ports.log } };
  const { log, store, lanes, defaultServer } = platform;
  const timers = new Timers(platform.clock ?? systemClock);
  const rows = gate(platform.records);
  const records = rows.api;
  const [identity, settings, stored, vault] = await Promise.all([
    loadIdentity(records),
    StoredSettings.load(records, platform.launchServer),
    records['get-conversations'](),
    platform.vault && VaultControl.start(platform.vault, timers),
  ]);
  const { settings$ } = settings;
  const limiters = limitersFor(settings$, timers);
  const me = identity.id;
  const isBlocked = (peerId: PeerId): boolean => settings$.value.blocked.includes(peerId);
  const capabilities: Capability[] = platform.lanes ? ['parallel', 'direct-lane'] : ['parallel'];

  const common = {
    platform,
    me,
    identity,
    records,
    store,
    lanes,
    defaultServer,
    timers,
    log,
    settings$,
    limiters,
    isBlocked,
  };

  const conversations = new Conversations(records, stored, log);
  const network = new Network({ ...common, realtime, capabilities });
  const files = new AttachmentService({
    ...common,
    network,
    findConversation: (id) => conversations.find(id),
  });
  const events = new EventLog({
    ...common,
    conversations,
    now: () => timers.now(),
    chooseDownloads: (message, rows) => files.chooseDownloads(message, rows),
    discardFiles: (id) => files.discardMessage(id),
  });
  events.changes$.subscribe(({ added, attachments }) => {
    for (const message of added) {
      const rows = attachments.filter(({ messageId }) => messageId === message.id);
      if (rows.length > 0) files.announced(message, rows);
    }
  });
  const hosts = platform.host && new SharedHost(platform.host);
  const codes = new CodeService({ ...common, network: codeNetwork, hosts, files });
  const rooms = new RoomService({
    ...common,
    conversations,
    events,
    network,
    realtime,
    platform: { ...platform, host: hosts?.user() },
    settings$,
    discardFiles: (one) => files.discardConversation(one),
  });
  const sync = new HistorySync({
    me,
    records,
    conversations,
    events,
    network,
    log,
    acceptDirect: (peerId, id) => rooms.acceptDirect(peerId, id),
  });
  const typing = new Typing(network, conversations, events);
  const chat = new ChatService({
    me,
    records,
    conversations,
    events,
    network,
    typing,
    settings$,
    log,
    outgoing: files.outgoing,
  });

  const storage = new StorageService({
    ...common,
    files,
    conversations,
    network,
    chat,
    vault,
  });
  // History that holds a sealed preview can be passed on only once the vault is open.
  void files.whenUnlocked().then(() => sync.greetAll());

  const { stop: stopRelay, ...relay } = await startRelay({
    ...common,
    openEngine,
    conversations,
    events,
    rooms,
    chat,
    files,
  });

  const ferry: Ferry = {
    ...relay,
    storage,
    ...{ me: { id: me, fingerprint: fingerprintOf(me) }, settings$, rooms, chat, files, codes },
    exports: exportsOf({ chat, files, timers }),
    status$: appStatus({ chat, files, codes, relays: relay.relays, settings$ }),
    async updateSettings(change) {
      await settings.update(change);
      if (change.blocked) sync.greetAll();
      await rooms.announceName();
    },
  };
  await Promise.all([files.resume(), storage.start()]);
  rooms
    .enterAll()
    .then(() => rooms.announceName())
    .catch((error: unknown) => log('Could not go online', error));
  async function stop(): Promise<void> {
    // The goodbyes go before the first `await`, since a page that is closing runs nothing after it.
    const codesStopped = codes.stop();
    network.close();
    timers.stop();
    await Promise.all([codesStopped, stopRelay(), storage.stop(), files.stop()]);
    await conversations.turns.idle();
    await rows.close();
  }
  return { ferry, stop };
}
