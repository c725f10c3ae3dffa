import { renameSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { randomHex } from '../../shared-kernel/ids';
import { moveToFreeName } from './free-name';

export interface Destination {
  path: string;
  /** The person has agreed to replace what is there. */
  replace: boolean;
}

/**
 * Builds files and folders under temporary names, so that a name only ever stands for something whole. The front end
 * that saves owns one until it quits, and then calls `discardAll`.
 */
export class Staging {
  private readonly temporaries = new Set<string>();

  get count(): number {
    return this.temporaries.size;
  }

  /** A path on the destination's disk. Follow it with `publish` or `discard`. */
  reserve({ path }: Destination): string {
    const temporary = join(dirname(path), `Ferry-${randomHex(4)}.part`);
    this.temporaries.add(temporary);
    return temporary;
  }

  publish(temporary: string, { path, replace }: Destination): void {
    if (replace) renameSync(temporary, path);
    else moveToFreeName(temporary, path);
    this.temporaries.delete(temporary);
  }

  async discard(temporary: string): Promise<void> {
    // What made the save fail, such as an unplugged disk, matters more than a failure to tidy up after it.
    await rm(temporary, { recursive: true, force: true }).catch(() => undefined);
    this.temporaries.delete(temporary);
  }

  /** For quitting, when nothing asynchronous would finish. */
  discardAll(): void {
    for (const temporary of this.temporaries) rmSync(temporary, { recursive: true, force: true, maxRetries: 2 });
  }
}
