import { PIECE_BYTES, SMALL_FILE_BYTES } from '../../../../shared-kernel/limits';

/**
 * Small files have places of their own, so they never wait for a large one, and enough to hide their round trips.
 * Those of one piece have so many that they share their requests, their flushes and the saving of their rows.
 */
const PLACES = { tiny: 192, small: 16, large: 3 };

/** Decides which downloads run, first come first served. Downloads owns it. */
export class DownloadQueue<Job extends { size: number }> {
  private readonly lines = {
    tiny: { places: PLACES.tiny, ready: new Set<Job>(), running: new Set<Job>() },
    small: { places: PLACES.small, ready: new Set<Job>(), running: new Set<Job>() },
    large: { places: PLACES.large, ready: new Set<Job>(), running: new Set<Job>() },
  };

  /** A job that has nobody to ask is `idle`, and holds no place. */
  set(job: Job, state: 'idle' | 'ready' | 'running'): void {
    const line = this.lineOf(job);
    line.ready[state === 'ready' ? 'add' : 'delete'](job);
    line.running[state === 'running' ? 'add' : 'delete'](job);
  }

  isReady(job: Job): boolean {
    return this.lineOf(job).ready.has(job);
  }

  isRunning(job: Job): boolean {
    return this.lineOf(job).running.has(job);
  }

  running(): Job[] {
    return Object.values(this.lines).flatMap(({ running }) => [...running]);
  }

  /** A ready job for which there is a place. */
  next(): Job | undefined {
    for (const { places, ready, running } of Object.values(this.lines)) {
      if (running.size < places) for (const job of ready) return job;
    }
    return undefined;
  }

  private lineOf({ size }: Job): { ready: Set<Job>; running: Set<Job> } {
    return this.lines[size <= PIECE_BYTES ? 'tiny' : size <= SMALL_FILE_BYTES ? 'small' : 'large'];
  }
}
