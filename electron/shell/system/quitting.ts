import { app, dialog, type BrowserWindow } from 'electron';
import { setTimeout } from 'node:timers/promises';
import type { LogFile } from '../../../node-platform/log-file';
import { showWindow } from '../window/main-window';

/** Whatever is cut short at this point is recovered at the next start, as after a crash. */
const QUIT_STEP_MS = 5000;

export interface Activity {
  transfers: number;
  saves: number;
}

function warning({ transfers, saves }: Activity): { message: string; detail: string } | undefined {
  if (saves > 0) {
    return { message: 'Ferry is still saving', detail: 'If you quit now, you will have to save it again.' };
  }
  if (transfers === 0) return undefined;
  return {
    message: transfers === 1 ? 'A transfer is in progress' : `${transfers} transfers are in progress`,
    detail:
      'Downloads go on from where they stopped when you next open Ferry. ' +
      'People who are receiving from you may have to wait until then.',
  };
}

/**
 * Quits as a person asks to: with a warning if that would interrupt something. It is not tied to `before-quit`,
 * because SIGTERM, logging out and shutting down come that way, and must never wait for an answer.
 */
export function quitWithWarning(window: BrowserWindow, activity: () => Activity): () => void {
  let asking = false;
  return () => {
    const text = warning(activity());
    if (!text) return app.quit();
    showWindow(window);
    if (asking) return;
    asking = true;
    const buttons = ['Keep Ferry open', 'Quit anyway'];
    void dialog
      .showMessageBox(window, { type: 'warning', ...text, buttons, defaultId: 0, cancelId: 0, noLink: true })
      .then(({ response }) => {
        asking = false;
        if (response === 1) app.quit();
      });
  };
}

/** Holds a quit back until `work` has ended or run out of time: before the window closes, or (`will-quit`) after. */
export function delayQuit(step: 'before-quit' | 'will-quit', work: () => Promise<unknown>, log: LogFile): void {
  let working: Promise<unknown> | undefined;
  const hold = (event: Electron.Event): void => {
    event.preventDefault();
    working ??= Promise.race([work(), setTimeout(QUIT_STEP_MS, 'late')])
      .then((outcome) => outcome === 'late' && log.write(`Quitting stopped waiting at ${step}`))
      .catch((error: unknown) => log.write(`Quitting failed at ${step}`, error))
      .finally(() => {
        emitter.off(step, hold);
        setImmediate(() => app.quit());
      });
  };
  const emitter: NodeJS.EventEmitter = app;
  emitter.on(step, hold);
}

/** The page serves this computer's files, so its window is destroyed only when the app quits. */
export function interceptClose(window: BrowserWindow, onClose: () => void): void {
  let quitting = false;
  app.on('before-quit', () => (quitting = true));
  window.on('close', (event) => {
    if (quitting) return;
    event.preventDefault();
    // A quit that starts inside this event would be cancelled along with it.
    setImmediate(onClose);
  });
}
