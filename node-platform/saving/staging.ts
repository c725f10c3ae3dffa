import { lstatSync, renameSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { randomHex } from '../../shared-kernel/ids';
import { numberedName } from '../../shared-kernel/files/safe-file-name';

export interface Destination {
  path: string;
  /** The person has agreed to replace what is there. */
  replace: boolean;
}

export function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}

/** `path`, or the first of `name (2).ext`, `name (3).ext`… that nothing has. */
export function freePath(path: string): string {
  let candidate = path;
  for (let number = 2; exists(candidate); number++) {
    candidate = join(dirname(path), numberedName(basename(path), number));
  }
  return candidate;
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

  /** Synchronous, so that two saves that end together can't both find one name free. */
  publish(temporary: string, { path, replace }: Destination): void {
    renameSync(temporary, replace ? path : freePath(path));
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
