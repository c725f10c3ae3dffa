import type { Grant } from './file-store-contract';

/** Where the desktop app's page comes from. Other people's embedded servers admit it by this name, so it can't change. */
export const DESKTOP_ORIGIN = 'ferry-app://app';

/** The page asks on this channel, and gets the ports for main, the engine and the shell, in that order. */
export const PORTS_CHANNEL = 'ferry:ports';
export const GRANT_CHANNEL = 'ferry:grant';

/** All that the preload gives the page. */
export interface DesktopBridge {
  /** The ports come in a window message whose data is PORTS_CHANNEL. */
  requestPorts(): void;
  grantFiles(files: readonly File[]): Promise<(Grant | undefined)[]>;
}
