import { app, clipboard, Notification, shell, type BrowserWindow } from 'electron';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileUrl } from '../../shared-kernel/files/file-response';
import { serve, type RpcPort } from '../../shared-kernel/ipc/rpc';
import type { EngineSavingApi } from '../../shared-kernel/ipc/saving-contract';
import {
  ATTACHMENT_URL_BASE,
  shellContract,
  type DesktopEvent,
  type MenuCommand,
  type ShellApi,
} from '../../shared-kernel/ipc/shell-contract';
import { openedLink } from '../../shared-kernel/addresses/opened-link';
import { readDownloadFolder, setDownloadFolder } from '../../node-platform/downloads/download-folder';
import { readPicked } from '../../node-platform/picking/folder-walk';
import { draftGrants } from '../../node-platform/picking/draft-grants';
import { readPickedPart } from '../../node-platform/picking/picked-bytes';
import type { Grants } from '../../node-platform/picking/grants';
import { DiskWriter } from '../../node-platform/saving/disk-writer';
import { Staging } from '../../node-platform/saving/staging';
import { FileDialogs } from './files/file-dialogs';
import { openFile, showDownloadedFolder, showInFolder, type StoredFiles } from './files/open-file';
import { saveOperations } from './files/save-operations';
import { PageEvents } from './page-events';
import { diagnostics } from './system/diagnostics';
import { claimInviteLinks, linkIn, openLink } from './system/links';
import { Notifications } from './system/notifications';
import { interceptClose, quitWithWarning } from './system/quitting';
import { StatusDisplay } from './system/status-display';
import { installAppMenu } from './window/app-menu';
import { installContextMenu } from './window/context-menu';
import { openMainWindow, rememberPlace, showWindow, type WindowOptions } from './window/main-window';

export interface ShellOptions extends WindowOptions {
  store: StoredFiles & EngineSavingApi;
  grants: Grants;
}

export interface DesktopShell {
  window: BrowserWindow;
  /** Call anew at each load of the page. */
  serve(port: RpcPort): void;
  /** Shows the window, and hands the page the invite among these arguments, if there is one. */
  openedWith(argv: string[]): void;
  saveWindowState(): Promise<void>;
}

const STILL_RUNNING = {
  title: 'Ferry is still running',
  body: 'Your files stay available to the others. To stop Ferry, choose Quit from its tray icon.',
};

/**
 * Opens the window and all that surrounds it: window/ has the window and its menus, files/ the dialogs, saving and
 * opening, and system/ the tray, notifications, links and quitting. Call once the app is ready.
 */
export function startShell(options: ShellOptions): DesktopShell {
  const { profileDir, assetsDir, log, store, grants } = options;
  const window = openMainWindow(options);
  const events = new PageEvents();
  const dialogs = new FileDialogs(window);
  const staging = new Staging();
  const writer = new DiskWriter(store, staging);
  const notifications = new Notifications(join(assetsDir, 'icon.png'));
  const quit = quitWithWarning(window, () => ({ transfers: display.status.activeTransfers, saves: staging.count }));
  const display: StatusDisplay = new StatusDisplay(window, join(assetsDir, 'tray.png'), quit);

  const show = (event?: DesktopEvent): void => {
    showWindow(window);
    if (event) events.send(event);
  };
  const logFailure = (error: unknown): void => log.write('A shell action failed', error);
  const runCommand = async (command: MenuCommand): Promise<void> => {
    // A page may open a file chooser only after a gesture, and it does not see those made in the menu.
    if (command === 'attach') await window.webContents.executeJavaScript('undefined', true);
    show({ type: 'command', command });
  };
  const copyDiagnostics = async (): Promise<void> => clipboard.writeText(await diagnostics(profileDir, log));
  const readFolder = async (path: string): ReturnType<typeof readPicked> => {
    const folder = await readPicked(path, (file) => grants.issue(file));
    return folder && { ...folder, grant: grants.issue(path) };
  };
  const chosenFolder = async (): Promise<string | undefined> => (await readDownloadFolder(profileDir))?.path;

  claimInviteLinks();
  installContextMenu(window, (url) => void openLink(url).catch(logFailure));
  installAppMenu({
    command: (command) => void runCommand(command).catch(logFailure),
    copyDiagnostics: () => void copyDiagnostics().catch(logFailure),
    showLog() {
      // Until something is written, there is no file to show.
      log.write('The log was asked for');
      shell.showItemInFolder(log.path);
    },
    quit,
  });

  let explainedTray = false;
  interceptClose(window, () => {
    // On macOS an app outlives its windows, in the Dock.
    if (process.platform === 'darwin') return app.hide();
    if (!display.status.keepInTray) return quit();
    window.hide();
    if (!explainedTray) notifications.show('tray', STILL_RUNNING, () => show());
    explainedTray = true;
  });
  window.on('focus', () => notifications.clear());
  window.webContents.on('render-process-gone', () => {
    display.update({ ...display.status, activeTransfers: 0, progress: undefined });
  });
  app.on('activate', () => show());
  app.on('quit', () => {
    try {
      staging.discardAll();
    } catch (error) {
      logFailure(error);
    }
  });

  const operations = {
    'get-version': async () => app.getVersion(),
    'get-app-data-path': async () => profileDir,
    async 'ensure-dir'({ folder, bucket = '' }) {
      await mkdir(join(profileDir, folder, bucket), { recursive: true });
    },
    'get-file-url': async ({ file }) => fileUrl(ATTACHMENT_URL_BASE, file),
    'read-picked': async ({ grant }) => readFolder(grants.verify(grant)),
    'read-picked-part': async ({ grant, offset, length }) => readPickedPart(grants.verify(grant), offset, length),
    ...draftGrants(profileDir, grants),
    async 'pick-folder'() {
      const path = await dialogs.folderToSend();
      return path === undefined ? undefined : readFolder(path);
    },
    'get-chosen-folder': chosenFolder,
    async 'choose-download-folder'() {
      const path = await dialogs.downloadFolder('Choose download folder', await chosenFolder());
      if (path !== undefined) await setDownloadFolder(profileDir, path);
      return path;
    },
    async 'pick-download-place'() {
      const path = await dialogs.downloadFolder('Download to');
      return path === undefined ? undefined : grants.forWriting().issue(path);
    },
    'open-file': ({ file }) => openFile(window, store, file),
    'show-in-folder': ({ file }) => showInFolder(store, file),
    'show-downloaded-folder': ({ file }) => showDownloadedFolder(store, file),
    'open-link': ({ url }) => openLink(url),
    'copy-text': async ({ text }) => clipboard.writeText(text),
    'can-notify': async () => Notification.isSupported(),
    async notify({ conversationId, ...text }) {
      notifications.show(conversationId, text, () => show({ type: 'show-conversation', conversationId }));
    },
    'set-status': async (status) => display.update(status),
    log: async ({ message, error }) => log.write(`Page: ${message}`, error),
    'get-diagnostics': () => diagnostics(profileDir, log),
  } satisfies Partial<ShellApi>;

  return {
    window,
    saveWindowState: rememberPlace(window, options),
    serve(port) {
      const page = events.connect();
      const saves = saveOperations(dialogs, writer);
      const api = { ...operations, ...saves.api, listen: async () => page.listen() };
      serve(port, shellContract, api, { events$: page.events$, onClose: () => void saves.close() });
    },
    openedWith(argv) {
      const link = linkIn(argv);
      show(link === undefined ? undefined : openedLink(link));
    },
  };
}
