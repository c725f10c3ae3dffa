import type { AppStatus } from '../../../domains/app-status';

/** Shows unread messages in the title. While files move, asks before the tab closes and keeps the screen on. */
export class TabStatus {
  private readonly title = document.title || 'Ferry';
  private transfers = 0;
  private saves = 0;
  private wakeLock?: Promise<WakeLockSentinel | undefined>;

  constructor() {
    addEventListener('beforeunload', (event) => {
      if (this.busy) event.preventDefault();
    });
    // The browser takes a wake lock away whenever the tab is hidden.
    document.addEventListener('visibilitychange', () => this.updateWakeLock());
  }

  set({ unread, activeTransfers }: AppStatus): void {
    document.title = unread > 0 ? `(${unread}) ${this.title}` : this.title;
    this.transfers = activeTransfers;
    this.updateWakeLock();
  }

  /** A save is fed by this page, so closing the tab would end it too. */
  async whileSaving<T>(save: Promise<T>): Promise<T> {
    this.saves++;
    this.updateWakeLock();
    try {
      return await save;
    } finally {
      this.saves--;
      this.updateWakeLock();
    }
  }

  private get busy(): boolean {
    return this.transfers + this.saves > 0;
  }

  private updateWakeLock(): void {
    if (this.busy && !document.hidden && 'wakeLock' in navigator) {
      // It is refused on a low battery, and transfers go on without it.
      this.wakeLock ??= navigator.wakeLock.request('screen').catch(() => undefined);
    } else {
      void this.wakeLock?.then((lock) => lock?.release());
      this.wakeLock = undefined;
    }
  }
}
