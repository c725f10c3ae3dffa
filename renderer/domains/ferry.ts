import type { PeerId } from '../../shared-kernel/ids';
import type { Files } from './attachment/files';
import type { Chat, Rooms } from './chat/chat';
import type { Codes } from './code-transfer/code-service';
import type { Relays } from './relay/relay';
import type { Live } from './runtime/live';
import type { Settings } from './settings/settings';
import type { ShareLinks } from './share-links/share-links';
import type { Shell } from './shell/shell';
import type { StorageService } from './storage/storage-service';

/** All that the interface can see and do. Failures reject with a FerryError whose message can be shown as it is. */
export interface Ferry {
  me: { id: PeerId; fingerprint: string };
  settings$: Live<Settings>;
  updateSettings(change: Partial<Settings>): Promise<void>;
  rooms: Rooms;
  chat: Chat;
  files: Files;
  relays: Relays;
  links: ShareLinks;
  storage: StorageService;
  codes: Codes;
  shell: Shell;
}
