import type { Platform } from '../domains/platform';
import type { Shell } from '../shell/shell';

/** All that the desktop or a browser gives the page: ports for the domains, and the interface's shell, which keeps the log file. */
export type Surroundings = Omit<Platform, 'log' | 'shell'> & {
  shell: Shell;
  /** Has `stop` called, and waited for, before the app quits. A browser waits for nothing. */
  beforeQuit?: (stop: () => Promise<void>) => void;
};
