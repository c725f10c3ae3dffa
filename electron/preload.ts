import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { GRANT_CHANNEL, PORTS_CHANNEL, type DesktopBridge } from '../shared-kernel/ipc/desktop-bridge';

ipcRenderer.on(PORTS_CHANNEL, ({ ports }) => window.postMessage(PORTS_CHANNEL, location.origin, ports));

const bridge: DesktopBridge = {
  requestPorts: () => ipcRenderer.send(PORTS_CHANNEL),
  // Only a File that the person picked or dropped has a path, and the page can't name one of its own.
  grantFiles: (files) =>
    ipcRenderer.invoke(
      GRANT_CHANNEL,
      files.map((file) => webUtils.getPathForFile(file)),
    ),
};
contextBridge.exposeInMainWorld('ferryDesktop', bridge);
