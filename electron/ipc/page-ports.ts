import {
  ipcMain,
  MessageChannelMain,
  type IpcMainEvent,
  type IpcMainInvokeEvent,
  type MessagePortMain,
  type WebContents,
} from 'electron';
import * as z from 'zod';
import { GRANT_CHANNEL, PORTS_CHANNEL } from '../../shared-kernel/ipc/desktop-bridge';
import type { Grants } from '../../node-platform/picking/grants';

type Accept = (port: MessagePortMain) => void;

/** Gives the page, at each load, a port to each of its three services. No other frame is answered. */
export function servePage(
  page: WebContents,
  grants: Grants,
  services: { main: Accept; engine: Accept; shell: Accept },
): void {
  const isPage = ({ senderFrame }: IpcMainEvent | IpcMainInvokeEvent): boolean => senderFrame === page.mainFrame;
  ipcMain.on(PORTS_CHANNEL, (event) => {
    if (!isPage(event)) return;
    const ports = [services.main, services.engine, services.shell].map((accept) => {
      const { port1, port2 } = new MessageChannelMain();
      accept(port1);
      return port2;
    });
    page.postMessage(PORTS_CHANNEL, null, ports);
  });
  ipcMain.handle(GRANT_CHANNEL, (event, paths: unknown) =>
    z
      .array(z.string())
      .parse(paths)
      .map((path) => (path && isPage(event) ? grants.issue(path) : undefined)),
  );
}
