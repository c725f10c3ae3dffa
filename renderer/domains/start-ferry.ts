import type { PeerId } from '../../shared-kernel/ids';
import { systemClock } from '../../shared-kernel/scheduling/clock';
import type { Capability } from '../../shared-kernel/wire/peer-messages';
import { appStatus } from './app-status';
import { startAttachments } from './attachment/attachment-service';
import { Conversations } from './chat/conversations';
import { startChat } from './chat/start-chat';
import { CodeService } from './code-transfer/code-service';
import type { CodeNetwork } from './code-transfer/ports';
import { SharedHost } from './network/shared-host';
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
import { startShareLinks } from './share-links/start-share-links';
import { StorageService } from './storage/storage-service';
import { VaultControl } from './storage/vault-control';

export interface RunningFerry {
  ferry: Ferry;
  /** Tells the peers goodbye at once. When it resolves, all is saved, and no timer or call to a port is left. */
  stop: () => Promise<void>;
}

/** Reads the profile, builds the domains on the given ports, and goes online. */
export async function startFerry(
  platform: Platform,
  realtime: Realtime,
  codeNetwork: CodeNetwork,
  openEngine: OpenRelayEngine,
): Promise<RunningFerry> {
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
  const capabilities: Capability[] = platform.lanes
    ? ['parallel', 'shared-connection', 'batch', 'direct-lane', 'udp-lane']
    : ['parallel', 'shared-connection', 'batch'];

  const common = {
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

  const conversations = new Conversations(records, stored, log, timers);
  const network = new Network({ ...common, realtime, capabilities });
  const files = startAttachments({
    ...common,
    network,
    findConversation: (id) => conversations.find(id),
    conversationsChanged$: conversations.all$,
  });
  const hosts = platform.host && new SharedHost(platform.host);
  const codes = new CodeService({ ...common, network: codeNetwork, links: network, capabilities, hosts, files });
  const chatting = startChat({
    ...common,
    conversations,
    network,
    realtime,
    host: hosts?.user(),
    files,
    discardMessage: (id): Promise<void> => storage.deletions.ofMessage(id),
    discardConversation: (one): Promise<void> => storage.deletions.ofConversation(one),
  });
  const { chat, rooms, events } = chatting;
  const storage = new StorageService({
    ...common,
    files,
    conversations,
    network,
    events,
    rooms,
    chat,
    vault,
  });
  const relay = await startRelay({ ...common, openEngine, network, conversations, events, rooms, files });
  const links = await startShareLinks({ ...common, ...relay.parts, files });

  const ferry: Ferry = {
    relays: relay.relays,
    links,
    storage,
    ...{ me: { id: me, fingerprint: fingerprintOf(me) }, settings$, rooms, chat, files, codes },
    exports: exportsOf({ chat, files, timers }),
    status$: appStatus({ chat, files, codes, relays: relay.relays, settings$ }),
    async updateSettings(change) {
      await settings.update(change);
      await chatting.onSettings(change);
    },
  };
  await Promise.all([files.resume(), storage.start()]);
  await codes.resume();
  chatting.goOnline().catch((error: unknown) => log('Could not go online', error));
  async function stop(): Promise<void> {
    // The goodbyes go before the first `await`, since a page that is closing runs nothing after it.
    const codesStopped = codes.stop();
    network.close();
    timers.stop();
    await Promise.all([codesStopped, relay.stop(), storage.stop(), files.stop()]);
    await chatting.stop();
    await rows.close();
  }
  return { ferry, stop };
}
