import type { Platform } from '../domains/platform';
import type { Shell } from '../shell/shell';

/** What the desktop or a browser gives the page: the domains' ports, and the shell, which also keeps the log file. */
export type Surroundings = Omit<Platform, 'log'> & {
  shell: Shell;
  /** The page's port to the store, over which the relay's worker is given one of its own. */
  storePort: MessagePort;
  /** Has `stop` called, and waited for, before the app quits. A browser waits for nothing. */
  beforeQuit?: (stop: () => Promise<void>) => void;
};
