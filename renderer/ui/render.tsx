import './theme.css';
import { createRoot } from 'react-dom/client';
import type { Ferry } from '../domains/ferry';
import type { Shell } from '../shell/shell';
import { App } from './app/app';
import { FerryContext, ShellContext } from './app/ferry-context';
import { ToastProvider } from './controls/toasts';
import { ArrivalsProvider } from './app/arrivals-context';
import { StartupError } from './first-run/startup-error';
import { SavesInProgress } from './saving/saves-in-progress';

export function renderApp(root: HTMLElement, ferry: Ferry, shell: Shell): void {
  const reactRoot = createRoot(root, {
    onUncaughtError(error) {
      reportError(error);
      const message = 'Ferry could not draw its window. Your messages and files are safe.';
      queueMicrotask(() => reactRoot.render(<StartupError title="Something went wrong" message={message} />));
    },
  });
  reactRoot.render(
    <FerryContext value={ferry}>
      <ShellContext value={shell}>
        <ToastProvider>
          <ArrivalsProvider>
            <App />
          </ArrivalsProvider>
          <SavesInProgress />
        </ToastProvider>
      </ShellContext>
    </FerryContext>,
  );
}

export function renderStartupError(root: HTMLElement, message: string): void {
  createRoot(root).render(<StartupError title="Ferry can’t start" message={message} />);
}
