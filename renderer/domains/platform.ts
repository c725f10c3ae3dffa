import type { Records } from '../../shared-kernel/ipc/records-contract';
import type { VaultApi } from '../../shared-kernel/ipc/vault-contract';
import type { DirectLanes, FileStore } from './attachment/ports';
import type { Shell } from './shell/shell';

/** The embedded signaling server. */
export interface RoomHost {
  /** Starts it if need be. `local` is its address for this computer, and `shared` those for an invite. */
  start(): Promise<{ local: string; shared: string[] }>;
  stop(): Promise<void>;
  /** Those that `start` would share, if it has ever run. */
  addresses(): Promise<string[]>;
}

/** What differs between the desktop and a browser. */
export interface Platform {
  records: Records;
  store: FileStore;
  shell: Shell;
  lanes?: DirectLanes;
  host?: RoomHost;
  vault?: VaultApi;
  /** From `--server`: it stands in for the one in Settings until the app quits. */
  launchServer?: string;
  /** The server for new rooms when Settings names none: the page's own origin. */
  defaultServer?: string;
}
