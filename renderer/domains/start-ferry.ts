import type { PeerId } from '../../shared-kernel/ids';
import type { Capability } from '../../shared-kernel/peer-messages';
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
import type { Ferry } from './ferry';
import { fingerprintOf, loadIdentity } from './identity/identity';
import { Network } from './network/network';
import type { Realtime } from './network/ports';
import type { Platform } from './platform';
import { startRelay, type OpenRelayEngine } from './relay/start-relay';
import { limitersFor } from './settings/limiters';
import { StoredSettings } from './settings/stored-settings';
import { shellStatus } from './shell/shell-status';
import { StorageService } from './storage/storage-service';
import { VaultControl } from './storage/vault-control';

/** Opens the profile, builds the domains on the given ports, and goes online. `hangUp` tells the peers goodbye. */
export async function startFerry(
  platform: Platform,
  realtime: Realtime,
  codeNetwork: CodeNetwork,
  openEngine: OpenRelayEngine,
): Promise<{ ferry: Ferry; hangUp: () => void }> {
  const { records, shell } = platform;
  const log = (message: string, error?: unknown): void => shell.log(message, error);
  const [identity, settings, stored, vault] = await Promise.all([
    loadIdentity(records),
    StoredSettings.load(records, platform.launchServer),
    records['get-conversations'](),
    platform.vault && VaultControl.start(platform.vault),
  ]);
  const { settings$ } = settings;
  const limiters = limitersFor(settings$);
  const me = identity.id;
  const isBlocked = (peerId: PeerId): boolean => settings$.value.blocked.includes(peerId);
  const capabilities: Capability[] = platform.lanes ? ['parallel', 'direct-lane'] : ['parallel'];

  const conversations = new Conversations(records, stored, log);
  const network = new Network(identity, realtime, capabilities, isBlocked);
  const files = new AttachmentService({
    me,
    platform,
    network,
    settings$,
    limiters,
    findConversation: (id) => conversations.find(id),
  });
  const events = new EventLog({
    identity,
    records,
    conversations,
    isBlocked,
    now: () => Date.now(),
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
  const codes = new CodeService({ platform, network: codeNetwork, hosts, settings$, limiters, files });
  const rooms = new RoomService({
    identity,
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
    me,
    records,
    store: platform.store,
    files,
    conversations,
    network,
    chat,
    vault,
    log,
  });
  // History that holds a sealed preview can be passed on only once the vault is open.
  void files.whenUnlocked().then(() => sync.greetAll());

  const relay = await startRelay({
    platform,
    openEngine,
    identity,
    settings$,
    limiters,
    conversations,
    events,
    rooms,
    chat,
    files,
  });

  const ferry: Ferry = {
    ...relay,
    storage,
    ...{ me: { id: me, fingerprint: fingerprintOf(me) }, settings$, rooms, chat, files, codes, shell },
    async updateSettings(change) {
      await settings.update(change);
      if (change.blocked) sync.greetAll();
      await rooms.announceName();
    },
  };
  shellStatus(ferry).subscribe((status) => shell.setStatus(status));
  await Promise.all([files.resume(), storage.start()]);
  rooms
    .enterAll()
    .then(() => rooms.announceName())
    .catch((error: unknown) => log('Could not go online', error));
  const hangUp = (): void => {
    codes.hangUp();
    network.close();
  };
  return { ferry, hangUp };
}
