import type { Platform } from '../domains/platform';
import type { Shell } from '../shell/shell';

/** What the desktop or a browser gives the page: the domains' ports, and the shell, which also keeps the log file. */
export type Surroundings = Omit<Platform, 'log'> & {
  shell: Shell;
  /** Has `stop` called, and waited for, before the app quits. A browser waits for nothing. */
  beforeQuit?: (stop: () => Promise<void>) => void;
};
