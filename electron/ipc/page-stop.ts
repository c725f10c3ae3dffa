import type { mainContract } from '../../shared-kernel/ipc/desktop-contract';
import type { Api } from '../../shared-kernel/ipc/rpc';

type QuitApi = Pick<Api<typeof mainContract>, 'await-quit' | 'ready-to-quit'>;

/**
 * Lets the page stop its domains, and so finish its writes, while its window and the profile are still open. Main owns
 * one for the life of the app.
 */
export class PageStop {
  private askPage: (() => Promise<void>) | undefined;

  /** For one load of the page. Call `close` when its port closes. */
  connect(): { api: QuitApi; close(): void } {
    let markStopped = (): void => undefined;
    const stopped = new Promise<void>((resolve) => (markStopped = resolve));
    return {
      api: {
        'await-quit': () =>
          new Promise((answer) => {
            this.askPage = () => {
              answer();
              return stopped;
            };
          }),
        'ready-to-quit': async () => markStopped(),
      },
      close: markStopped,
    };
  }

  /** Resolves at once if the page never started its domains, or has gone. */
  async request(): Promise<void> {
    await this.askPage?.();
  }
}
