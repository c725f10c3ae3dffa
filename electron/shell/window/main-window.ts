import { app, BrowserWindow, dialog, nativeTheme, screen, session } from 'electron';
import { join } from 'node:path';
import { debounceTime, fromEvent, merge } from 'rxjs';
import type { LogFile } from '../../../node-platform/log-file';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { placeWindow, readWindowState, writeWindowState } from './window-state';

export interface WindowOptions {
  profileDir: string;
  pageUrl: string;
  preloadPath: string;
  /** Holds icon.png and tray.png. */
  assetsDir: string;
  log: LogFile;
}

const STILL_CSS = 'img, video { visibility: hidden !important } * { caret-color: transparent !important }';
const CRASH_PERIOD_MS = 60_000;
const MAX_RELOADS_PER_PERIOD = 3;

export function showWindow(window: BrowserWindow): void {
  if (window.isDestroyed()) return;
  if (window.isMinimized()) window.restore();
  window.show();
  window.focus();
}

/** Saves the window's place whenever it changes, and gives a way to save it now. */
export function rememberPlace(window: BrowserWindow, { profileDir, log }: WindowOptions): () => Promise<void> {
  const turns = new SerialQueue();
  let saved: string | undefined;
  const save = (): Promise<void> => {
    // A hidden or minimised window no longer tells whether it was maximised.
    if (window.isDestroyed() || !window.isVisible() || window.isMinimized()) return turns.idle();
    const state = { v: 1, bounds: window.getNormalBounds(), maximized: window.isMaximized() } as const;
    return turns
      .run('file', async () => {
        if (JSON.stringify(state) !== saved) await writeWindowState(profileDir, state);
        saved = JSON.stringify(state);
      })
      .catch((error: unknown) => log.write('Could not save the window state', error));
  };
  merge(...['move', 'resize', 'maximize', 'unmaximize'].map((name) => fromEvent(window, name)))
    .pipe(debounceTime(500))
    .subscribe(() => void save());
  window.on('close', () => void save());
  return save;
}

function loadPage(window: BrowserWindow, { pageUrl, log }: WindowOptions): void {
  if (window.isDestroyed()) return;
  window.loadURL(pageUrl).catch((error: unknown) => log.write('The page did not load', error));
}

function reloadAfterCrash(window: BrowserWindow, options: WindowOptions): void {
  let crashes: number[] = [];
  const askFirst = async (): Promise<void> => {
    showWindow(window);
    const { response } = await dialog.showMessageBox(window, {
      type: 'error',
      message: 'Ferry’s window keeps stopping',
      detail: 'Your messages and files are kept. The computer may be short of memory.',
      buttons: ['Try again', 'Quit'],
      cancelId: 1,
    });
    if (response === 0) loadPage(window, options);
    else app.quit();
  };
  window.webContents.on('render-process-gone', (_event, { reason, exitCode }) => {
    options.log.write(`The page stopped: ${reason}, exit code ${exitCode}`);
    const now = performance.now();
    crashes = [...crashes.filter((time) => now - time < CRASH_PERIOD_MS), now];
    if (crashes.length > MAX_RELOADS_PER_PERIOD) void askFirst();
    // Navigating from inside this event can crash the main process.
    else setImmediate(() => loadPage(window, options));
  });
}

/**
 * With background throttling off, Chromium goes on drawing a window that nobody can see. So whatever moves by itself is
 * left unpainted. It keeps its place in the page, and sound plays on.
 */
function keepStillWhileUnseen(window: BrowserWindow, { log }: WindowOptions): void {
  const { webContents } = window;
  const turns = new SerialQueue();
  let key: string | undefined;
  const update = async (): Promise<void> => {
    if (window.isDestroyed()) return;
    if (key !== undefined) await webContents.removeInsertedCSS(key);
    key = window.isVisible() && !window.isMinimized() ? undefined : await webContents.insertCSS(STILL_CSS);
  };
  const changes$ = ['hide', 'show', 'minimize', 'restore'].map((name) => fromEvent(window, name));
  merge(...changes$, fromEvent(webContents, 'dom-ready')).subscribe(() => {
    turns.run('css', update).catch((error: unknown) => log.write('Could not still the hidden window', error));
  });
}

export function openMainWindow(options: WindowOptions): BrowserWindow {
  // Everywhere but on macOS, Chromium's spell checker downloads its dictionaries from Google.
  const spellcheck = process.platform === 'darwin';
  if (!spellcheck) {
    session.defaultSession.setSpellCheckerLanguages([]);
    session.defaultSession.setSpellCheckerEnabled(false);
  }

  const saved = readWindowState(options.profileDir);
  const screens = screen.getAllDisplays().map((display) => display.workArea);
  const window = new BrowserWindow({
    ...placeWindow(saved?.bounds, screen.getPrimaryDisplay().workArea, screens),
    minWidth: 360,
    minHeight: 480,
    title: 'Ferry',
    icon: join(options.assetsDir, 'icon.png'),
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#151718' : '#ffffff',
    webPreferences: {
      preload: options.preloadPath,
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      // The page runs the transfers, also while it is hidden in the tray.
      backgroundThrottling: false,
      spellcheck,
    },
  });
  if (saved?.maximized) window.maximize();
  reloadAfterCrash(window, options);
  keepStillWhileUnseen(window, options);
  loadPage(window, options);
  return window;
}
