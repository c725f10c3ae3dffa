import { BehaviorSubject, catchError, EMPTY, from, switchMap, timer } from 'rxjs';
import type { VaultApi, VaultChange, VaultStatus } from '../../../shared-kernel/ipc/vault-contract';
import type { Timers } from '../runtime/timers';

const PROGRESS_MS = 200;

/** The vault as the page sees it. The key stays on Electron's side. */
export class VaultControl {
  readonly status$: BehaviorSubject<VaultStatus>;

  private constructor(
    private readonly api: VaultApi,
    status: VaultStatus,
    timers: Timers,
  ) {
    this.status$ = new BehaviorSubject(status);
    const next$ = timer(PROGRESS_MS, timers).pipe(
      switchMap(() => from(api['get-vault-status']())),
      // Only a stopped file engine fails this, and the page is then loaded afresh.
      catchError(() => EMPTY),
    );
    this.status$
      .pipe(switchMap(({ state, moving }) => (state === 'open' && moving && !moving.problem ? next$ : EMPTY)))
      .subscribe((now) => this.status$.next(now));
  }

  /** Call before anything is written, so that no preview is stored in the clear. */
  static async start(api: VaultApi, timers: Timers): Promise<VaultControl> {
    return new VaultControl(api, await api['start-vault'](), timers);
  }

  async unlock(passphrase: string): Promise<void> {
    this.status$.next(await this.api['unlock-vault']({ passphrase }));
  }

  async change(change: VaultChange): Promise<void> {
    this.status$.next(await this.api['change-vault'](change));
  }

  /** Takes up a move that has stopped. */
  async retry(): Promise<void> {
    this.status$.next(await this.api['start-vault']());
  }
}
