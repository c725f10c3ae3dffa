import type { Records } from '../../shared-kernel/ipc/records-contract';
import type { VaultApi } from '../../shared-kernel/ipc/vault-contract';
import type { Clock } from '../../shared-kernel/scheduling/clock';
import type { DirectLanes, FileStore } from './attachment/ports';
import type { RoomHost } from './network/ports';
import type { Log } from './runtime/log';

/** The ports that the domains use, and that differ between the desktop and a browser. */
export interface Platform {
  records: Records;
  store: FileStore;
  log: Log;
  /** The system's, unless another is given. */
  clock?: Clock;
  lanes?: DirectLanes;
  host?: RoomHost;
  vault?: VaultApi;
  /** From `--server`: it stands in for the one in Settings until the app quits. */
  launchServer?: string;
  /** The server for new rooms when Settings names none: the page's own origin. */
  defaultServer?: string;
}
