import { BehaviorSubject, interval, type Subscription } from 'rxjs';
import { SAMPLE_MS, smoothed } from '../attachment/speed';
import type { Timers } from '../runtime/timers';
import type { CodeStage, CodeTransferView } from './code-transfer-view';

/** Time for which this process was frozen or asleep is not held against the other end. */
const MAX_TICK_MS = 2000;

export type TransferIdentity = Pick<CodeTransferView, 'id' | 'role' | 'code' | 'servers' | 'hosted' | 'skipped'>;
/** With no `rate`, it is measured from `done`. */
export type Snapshot = Omit<CodeTransferView, keyof TransferIdentity | 'rate'> & { rate?: number };

/**
 * What both ends' shells do alike: run the machine's clock, measure the speed, and publish a view. `CodeService` owns
 * it, from the making or entering of a code until the transfer ends.
 */
export abstract class RunningTransfer {
  /** Completes once the transfer has ended, and what it leaves behind is in order. */
  readonly view$: BehaviorSubject<CodeTransferView>;
  private readonly clock: Subscription;
  private sampled: { at: number; done: number; rate: number };
  private ending = false;

  constructor(
    protected readonly identity: TransferIdentity,
    offer: Pick<Snapshot, 'files' | 'size' | 'shape'>,
    protected readonly timers: Timers,
  ) {
    this.sampled = { at: timers.elapsed(), done: 0, rate: 0 };
    const stage: CodeStage = { status: 'waiting' };
    this.view$ = new BehaviorSubject<CodeTransferView>({ ...identity, ...offer, stage, done: 0, rate: 0 });
    this.clock = interval(SAMPLE_MS, timers).subscribe(() => this.sample());
  }

  abstract cancel(): void;
  /** The app is closing: leaves what a later run can go on with, and cancels anything else. */
  abstract quit(): void;
  protected abstract tick(elapsedMs: number): void;
  protected abstract snapshot(): Snapshot;
  /** A receiver shows that it has completed before this, while it tells the sender so. */
  protected abstract isOver(): boolean;
  /** Never rejects. */
  protected abstract cleanUp(): Promise<void>;

  /** For when the machine's phase has changed. Progress alone waits for the clock, since drawing slows the transfer. */
  protected publish(): void {
    if (this.ending) return;
    const view = { ...this.identity, rate: this.sampled.rate, ...this.snapshot() };
    if (!this.isOver()) {
      const brief = (of: CodeTransferView): string =>
        JSON.stringify({ ...of, files: of.files.length, shape: 0, skipped: 0 });
      if (brief(view) !== brief(this.view$.value)) this.view$.next(view);
      return;
    }
    this.ending = true;
    this.clock.unsubscribe();
    void this.cleanUp().then(() => {
      this.view$.next({ ...view, rate: 0 });
      this.view$.complete();
    });
  }

  private sample(): void {
    const [before, at] = [this.sampled, this.timers.elapsed()];
    const { done } = this.snapshot();
    this.sampled = { at, done, rate: smoothed(before.rate, Math.max(0, done - before.done), at - before.at) };
    this.tick(Math.min(MAX_TICK_MS, at - before.at));
    this.publish();
  }
}
