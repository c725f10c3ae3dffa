import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { PIECE_BYTES } from '../../shared-kernel/limits';
import { HASH_BYTES, hashAt } from '../../shared-kernel/pieces/merkle';

/** A file outside the profile, as it stood at one moment. `stamp` changes with any write to it. */
export interface Original {
  path: string;
  size: number;
  stamp: string;
}

type Report = { leaves: Uint8Array } | { errno: string } | { shrank: true };

export function unreadableOriginal(errno: string): FerryError {
  return errno === 'ENOENT'
    ? new FerryError('unreadable.original-gone')
    : new FerryError('unreadable.original', { errno });
}

// One buffer that stays in the processor's cache, and no hand-over between threads for each read.
const PROGRAM = `
  const { hash } = require('node:crypto');
  const { closeSync, openSync, readSync } = require('node:fs');
  const { parentPort, workerData: { path, size, pieceBytes } } = require('node:worker_threads');
  function hashAll(fd) {
    const piece = Buffer.allocUnsafeSlow(pieceBytes);
    let leaves = [];
    for (let offset = 0; offset < size; offset += pieceBytes) {
      const length = Math.min(pieceBytes, size - offset);
      for (let done = 0, last; done < length; done += last) {
        last = readSync(fd, piece, done, length - done, offset + done);
        if (last === 0) return parentPort.postMessage({ shrank: true });
      }
      leaves.push(hash('sha256', piece.subarray(0, length), 'buffer'));
      if (leaves.length < 64 && offset + length < size) continue;
      parentPort.postMessage({ leaves: new Uint8Array(Buffer.concat(leaves)) });
      leaves = [];
    }
  }
  try {
    const fd = openSync(path, 'r');
    try { hashAll(fd); } finally { closeSync(fd); }
  } catch (error) {
    parentPort.postMessage({ errno: error.code ?? error.message });
  }`;

/** One pass over one file. What it reports waits in memory until it is asked for: 128 KiB for each GiB. */
class Pass {
  readonly ended: Promise<unknown>;
  private readonly worker: Worker;
  private readonly reports: AsyncIterable<[Report]>;

  constructor(readonly original: Original) {
    const { path, size } = original;
    this.worker = new Worker(PROGRAM, { eval: true, workerData: { path, size, pieceBytes: PIECE_BYTES } });
    this.reports = on(this.worker, 'message', { close: ['exit'] }) as AsyncIterable<[Report]>;
    this.ended = new Promise((resolve) => this.worker.once('exit', resolve));
  }

  async *leaves(): AsyncGenerator<Uint8Array> {
    let left = Math.ceil(this.original.size / PIECE_BYTES);
    try {
      for await (const [report] of this.reports) {
        if ('shrank' in report) throw new FerryError('lost.shrank');
        if ('errno' in report) throw unreadableOriginal(report.errno);
        for (let at = 0; at < report.leaves.length / HASH_BYTES; at++, left--) yield hashAt(report.leaves, at);
        if (left === 0) return;
      }
      throw new FerryError('cancelled.intake');
    } finally {
      await this.stop();
    }
  }

  async stop(): Promise<void> {
    await this.worker.terminate();
  }
}

/**
 * Hashes large picked files, each on a thread of its own, and can start before they are sent. It stores nothing, so a
 * file that is attached and never sent leaves no trace. The file engine owns it.
 */
export class OriginalHasher {
  /** By path, in the order attached. They take turns, since a hard disk is slow at reading two files at once. */
  private readonly ahead = new Map<string, { original: Original; pass?: Pass }>();
  private running: Pass | undefined;

  begin(original: Original): void {
    if (!this.ahead.has(original.path)) this.ahead.set(original.path, { original });
    this.startNext();
  }

  async drop(path: string): Promise<void> {
    const pass = this.ahead.get(path)?.pass;
    this.ahead.delete(path);
    await pass?.stop();
  }

  async dropAll(): Promise<void> {
    await Promise.all([...this.ahead.keys()].map((path) => this.drop(path)));
  }

  /** The hash of each piece, in order. What was hashed ahead is used only if the file has not been touched since. */
  async *leavesOf(original: Original): AsyncGenerator<Uint8Array> {
    const begun = this.ahead.get(original.path)?.pass;
    this.ahead.delete(original.path);
    const isCurrent = begun?.original.stamp === original.stamp;
    if (!isCurrent) await begun?.stop();
    yield* (isCurrent ? begun : new Pass(original)).leaves();
  }

  private startNext(): void {
    const next = this.running ? undefined : [...this.ahead.values()].find(({ pass }) => !pass);
    if (!next) return;
    this.running = next.pass = new Pass(next.original);
    void this.running.ended.then(() => {
      this.running = undefined;
      this.startNext();
    });
  }
}
