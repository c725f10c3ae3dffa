import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock } from '../../shared-kernel/scheduling/clock';

interface Timer {
  at: number;
  task: () => void;
  owner?: object;
}

const working = new Set<Promise<unknown>>();

/** Real work, such as a query or a read. Virtual time stands still until it is done. */
export function asWork<T>(result: Promise<T>): Promise<T> {
  const forget = () => void working.delete(settled);
  const settled = result.then(forget, forget);
  working.add(settled);
  return result;
}

// These run on other threads, behind no port.
for (const [target, names] of [
  [crypto.subtle, ['importKey', 'verify', 'digest', 'encrypt', 'decrypt']],
  [Blob.prototype, ['arrayBuffer']],
]) {
  for (const name of names) {
    const real = target[name];
    target[name] = function (...args) {
      return asWork(real.apply(this, args));
    };
  }
}

/** Resolves when no real work is under way. */
export async function idle() {
  do {
    await Promise.all(working);
    await nextTurn();
  } while (working.size > 0);
}

/** Time that passes only when a test lets it, and then as fast as the peers can do their work. */
export class VirtualTime {
  elapsed = 0;
  /** The true date at the start. A test moves it to let days pass without running their timers. */
  epoch = Date.UTC(2027, 0, 1);
  /** By time, and then in the order set. */
  private timers: Timer[] = [];

  get now() {
    return Math.floor(this.epoch + this.elapsed);
  }

  after(ms: number, task: () => void, owner?: object) {
    const timer = { at: this.elapsed + Math.max(0, ms), task, owner };
    this.timers.splice(this.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return () => {
      const index = this.timers.indexOf(timer);
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  /** One computer's view of time, with a wall clock that is off by `skew()`. */
  clockOf(owner: object, skew: () => number): Clock {
    return {
      now: () => this.now + skew(),
      elapsed: () => this.elapsed,
      after: (ms, task) => this.after(ms, task, owner),
    };
  }

  countOf(owner: object) {
    return this.timers.filter((timer) => timer.owner === owner).length;
  }

  cancelAllOf(owner: object) {
    this.timers = this.timers.filter((timer) => timer.owner !== owner);
  }

  /** Lets up to `ms` pass. Gives whether `done` came true, in which case it stops there. */
  async pass(ms: number, done: () => unknown = () => false): Promise<boolean> {
    const end = this.elapsed + ms;
    for (;;) {
      await idle();
      if (await done()) return true;
      const at = this.timers[0]?.at ?? Infinity;
      if (at > end) break;
      this.elapsed = at;
      for (const timer of this.timers.filter((one) => one.at === at)) {
        // An earlier one may have cancelled it.
        if (this.timers[0] === timer) this.timers.shift().task();
      }
    }
    this.elapsed = end;
    return false;
  }
}
