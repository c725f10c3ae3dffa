import { Worker } from 'node:worker_threads';
import { MIB, PIECE_BYTES } from '../../shared-kernel/limits';

const IDLE_MS = 5000;
/** Bytes cross in one buffer that goes back and forth, since fresh memory costs a page fault for each 4 KiB. */
const TRAY_BYTES = 4 * MIB;

/** These wait for the disk, so they have a line of their own, and those of a batch wait all at once. */
const FLUSHING = ['fdatasync', 'copy'];

const PROGRAM = `
  const { hash } = require('node:crypto');
  const fs = require('node:fs');
  const { parentPort } = require('node:worker_threads');
  const brief = (s) => s && { size: s.size, mode: s.mode, ino: s.ino, mtimeMs: s.mtimeMs, ctimeMs: s.ctimeMs };
  const failure = ({ code, message }) => ({ failure: { code, message } });
  const flush = require('node:util').promisify(fs.fdatasync);
  const piece = Buffer.allocUnsafeSlow(${PIECE_BYTES});
  function readSmall(path) {
    // Opening a pipe would otherwise wait for a writer.
    const fd = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    try {
      const stats = fs.fstatSync(fd);
      const fits = stats.isFile() && stats.size <= piece.length;
      return fits && fs.readSync(fd, piece, 0, stats.size, 0) === stats.size ? brief(stats) : undefined;
    } finally {
      fs.closeSync(fd);
    }
  }
  async function copy(from, part, to, mode) {
    const stats = readSmall(from);
    if (!stats) return undefined;
    const bytes = piece.subarray(0, stats.size);
    const root = hash('sha256', bytes);
    const fd = fs.openSync(part, 'wx', mode);
    try {
      fs.writeFileSync(fd, bytes);
      // The rest of the batch is written before any of it is flushed.
      await undefined;
      await flush(fd);
    } finally {
      fs.closeSync(fd);
    }
    fs.renameSync(part, to);
    return { ...stats, root };
  }
  function run([name, ...args], tray) {
    if (name === 'fdatasync') return flush(...args).catch(failure);
    if (name === 'copy') return copy(...args).catch(failure);
    try {
      if (name === 'stat' || name === 'lstat') return brief(fs[name + 'Sync'](args[0], { throwIfNoEntry: false }));
      if (name !== 'read' && name !== 'write') return fs[name + 'Sync'](...args);
      const [fd, offset, start, length] = args;
      return fs[name + 'Sync'](fd, tray, start, length, offset);
    } catch (error) {
      return failure(error);
    }
  }
  parentPort.on('message', async ([line, calls, tray]) => {
    const results = await Promise.all(calls.map((call) => run(call, tray)));
    parentPort.postMessage([line, results, tray], [tray.buffer]);
  });`;

/** `copy` or a function in `fs`, and its arguments. For `read` and `write` those are the descriptor and the offset. */
export type DiskCall = [name: string, ...args: unknown[]];
type Tray = Uint8Array<ArrayBuffer>;

interface Waiting {
  call: DiskCall;
  /** What is to be written or read into, and its place on the tray. */
  bytes?: Uint8Array;
  start: number;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** One batch is out at a time, and the calls that come meanwhile make up the next. */
interface Line {
  out: Waiting[];
  next: Waiting[];
  tray?: Tray;
}

/**
 * Makes file system calls in batches, on a thread of its own. Node's pool wakes two threads for each call, which for a
 * small file costs more than the call; and files that are flushed together share the disk's work on their folder.
 * `disk-calls.ts` owns it. The thread starts when it is wanted, and ends when it has been idle.
 */
export class DiskThread {
  private readonly lines: [calls: Line, flushes: Line] = [
    { out: [], next: [] },
    { out: [], next: [] },
  ];
  private worker: Worker | undefined;
  private state: 'absent' | 'starting' | 'online' | 'broken' = 'absent';
  private idling: NodeJS.Timeout | undefined;

  /** Undefined while the thread is not running: the caller then makes the call itself. */
  run(call: DiskCall, bytes?: Uint8Array): Promise<unknown> | undefined {
    if (this.state === 'absent') this.start();
    if (this.state !== 'online') return undefined;
    const line = this.lines[FLUSHING.includes(call[0]) ? 1 : 0];
    return new Promise((resolve, reject) => {
      if (line.next.push({ call, bytes, start: 0, resolve, reject }) === 1) setImmediate(() => this.send(line));
    });
  }

  private start(): void {
    this.state = 'starting';
    // The descriptors that it opens belong to the callers, and outlive it.
    const worker = (this.worker = new Worker(PROGRAM, { eval: true, trackUnmanagedFds: false }));
    worker.once('online', () => {
      this.state = 'online';
      this.restIfIdle();
    });
    worker.on('message', ([index, results, tray]: [0 | 1, unknown[], Tray]) =>
      this.settle(this.lines[index], results, tray),
    );
    worker.once('error', (error: Error) => {
      this.state = 'broken';
      for (const { out, next } of this.lines)
        for (const one of [...out.splice(0), ...next.splice(0)]) one.reject(error);
    });
  }

  private send(line: Line): void {
    if (line.out.length > 0 || line.next.length === 0) return;
    const index = this.lines.indexOf(line);
    const tray = line.tray ?? new Uint8Array(index === 0 ? TRAY_BYTES : 0);
    const calls: DiskCall[] = [];
    let used = 0;
    for (const one of line.next) {
      const { call, bytes } = one;
      one.start = used;
      used += bytes?.length ?? 0;
      if (used > tray.length) break;
      if (bytes && call[0] === 'write') tray.set(bytes, one.start);
      calls.push(bytes ? [...call, one.start, bytes.length] : call);
    }
    line.out = line.next.splice(0, calls.length);
    this.worker?.ref();
    this.worker?.postMessage([index, calls, tray], [tray.buffer]);
  }

  private settle(line: Line, results: unknown[], tray: Tray): void {
    line.tray = tray;
    for (const [index, one] of line.out.splice(0).entries()) {
      const { failure } = (results[index] ?? {}) as { failure?: { code?: string; message: string } };
      if (!failure && one.call[0] === 'read')
        one.bytes?.set(tray.subarray(one.start, one.start + Number(results[index])));
      if (failure) one.reject(Object.assign(new Error(failure.message), { code: failure.code }));
      else one.resolve(results[index]);
    }
    // By then those who have just been answered have made their next calls.
    setImmediate(() => this.send(line));
    this.restIfIdle();
  }

  private isIdle(): boolean {
    return this.lines.every(({ out, next }) => out.length + next.length === 0);
  }

  private restIfIdle(): void {
    if (!this.isIdle()) return;
    this.worker?.unref();
    clearTimeout(this.idling);
    this.idling = setTimeout(() => {
      if (!this.isIdle() || this.state !== 'online') return;
      this.state = 'absent';
      for (const line of this.lines) line.tray = undefined;
      void this.worker?.terminate();
    }, IDLE_MS).unref();
  }
}
