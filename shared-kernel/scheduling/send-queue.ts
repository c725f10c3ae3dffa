import { SMALL_FILE_BYTES } from '../limits';
import type { PieceRange } from '../pieces/piece-set';

export interface SendJob {
  range: PieceRange;
  fileSize: number;
  urgent: boolean;
  signal: AbortSignal;
  /** The most pieces that go to one call of `send`. */
  perTurn: number;
  send(run: PieceRange): Promise<void>;
}

interface Entry extends SendJob {
  next: number;
  rank: number;
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * The order in which one pipe sends pieces: what a player waits for, then small files, then the rest, each in the
 * order asked. The choice is made again after every turn.
 */
export class SendQueue {
  private readonly entries: Entry[] = [];
  private running = false;

  /** Resolves when the job has been sent or aborted. */
  add(job: SendJob): Promise<void> {
    return new Promise((resolve, reject) => {
      const rank = job.urgent ? 0 : job.fileSize <= SMALL_FILE_BYTES ? 1 : 2;
      const place = this.entries.findLastIndex((entry) => entry.rank <= rank) + 1;
      this.entries.splice(place, 0, { ...job, next: job.range[0], rank, resolve, reject });
      if (!this.running) void this.run();
    });
  }

  private async run(): Promise<void> {
    this.running = true;
    for (let entry = this.entries[0]; entry; entry = this.entries[0]) {
      try {
        const run: PieceRange = [entry.next, Math.min(entry.range[1], entry.next + entry.perTurn)];
        entry.next = run[1];
        if (!entry.signal.aborted) await entry.send(run);
        if (!entry.signal.aborted && entry.next < entry.range[1]) continue;
        entry.resolve();
      } catch (error) {
        entry.reject(error);
      }
      this.entries.splice(this.entries.indexOf(entry), 1);
    }
    this.running = false;
  }
}
