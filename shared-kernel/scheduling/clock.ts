/** Time, as a port. */
export interface Clock {
  /** Milliseconds since 1970. It may be wrong, and may jump. */
  now(): number;
  /** Milliseconds since some start. It never goes back, so durations are measured with this. */
  elapsed(): number;
  /** Runs `task` once, later. Gives the way to cancel it. */
  after(ms: number, task: () => void): () => void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(ms, task) {
    const timer = setTimeout(task, ms);
    return () => clearTimeout(timer);
  },
};
