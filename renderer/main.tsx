import './infrastructure/no-eval';
import { fromEvent } from 'rxjs';
import { describeError } from '../shared-kernel/errors/describe';
import type { DesktopBridge } from '../shared-kernel/ipc/desktop-bridge';
import { startFerry } from './domains/start-ferry';
import { createCodeNetwork } from './infrastructure/peerjs/code-network';
import type { Surroundings } from './infrastructure/surroundings';
import { createRealtime } from './infrastructure/realtime/realtime';
import { openRelayEngine } from './infrastructure/relay/worker-engine';
import { renderApp, renderStartupError } from './ui/render';

async function openPlatform(): Promise<Surroundings> {
  const { ferryDesktop } = window as { ferryDesktop?: DesktopBridge };
  return ferryDesktop
    ? (await import('./infrastructure/desktop/desktop-platform')).openDesktopPlatform(ferryDesktop)
    : (await import('./infrastructure/browser/browser-platform')).openBrowserPlatform();
}

async function start(root: HTMLElement): Promise<void> {
  const { shell, beforeQuit, storePort, ...platform } = await openPlatform();
  addEventListener('error', ({ error, message }) => {
    // The virtual lists resize as they measure, which the browser reports here, harmlessly, at every frame.
    if (!message.startsWith('ResizeObserver loop')) shell.log('Uncaught error', error ?? message);
  });
  addEventListener('unhandledrejection', ({ reason }) => shell.log('Unhandled rejection', reason));
  const realtime = createRealtime({ online$: fromEvent(window, 'online') });
  const { ferry, stop } = await startFerry(
    { ...platform, log: (message, error) => shell.log(message, error) },
    realtime,
    createCodeNetwork(),
    (pace) => openRelayEngine(storePort, pace),
  );
  let stopping: Promise<void> | undefined;
  const stopOnce = (): Promise<void> => (stopping ??= stop());
  beforeQuit?.(stopOnce);
  addEventListener('pagehide', () => void stopOnce());
  // A page that comes back from the browser's cache has hung up, and has lost its sockets.
  addEventListener('pageshow', ({ persisted }) => persisted && location.reload());
  ferry.status$.subscribe((status) => shell.setStatus(status));
  renderApp(root, ferry, shell);
}

const root = document.getElementById('root') ?? document.body;
start(root).catch((error: unknown) => renderStartupError(root, describeError(error)));
