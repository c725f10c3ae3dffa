// The calls that every small file needs. While many are being made at once, they go in batches to a DiskThread.
import * as fs from 'node:fs';
import { promisify } from 'node:util';
import { hasCode } from '../../shared-kernel/errors/system-code';
import { KIB, PIECE_BYTES } from '../../shared-kernel/limits';
import { DiskThread, type DiskCall } from './disk-thread';

/** With fewer calls under way than this, Node's own pool is quicker. */
const BURST_CALLS = 24;
/** Between one step of a batch of files and the next, no call is under way. */
const BURST_LINGER_MS = 100;
/** Copying more than this to the thread, or back, would cost more than batching saves. */
const MAX_BATCHED_BYTES = 64 * KIB;

const direct = {
  ...{ stat: promisify(fs.stat), lstat: promisify(fs.lstat), rename: promisify(fs.rename), open: promisify(fs.open) },
  ...{ read: promisify(fs.read), write: promisify(fs.write), fdatasync: promisify(fs.fdatasync) },
  ...{ fstat: promisify(fs.fstat), ftruncate: promisify(fs.ftruncate), close: promisify(fs.close) },
};

/** Like Node's pool, there is one for the process. */
const thread = new DiskThread();
let underWay = 0;
let burstEndsAt = 0;
const ended = (): void => void underWay--;

function isBurst(): boolean {
  const now = performance.now();
  if (underWay >= BURST_CALLS) burstEndsAt = now + BURST_LINGER_MS;
  return now < burstEndsAt;
}

/** `call` is undefined for one that is not to be batched. */
function make<Result>(call: DiskCall | undefined, alone: () => Promise<Result>, bytes?: Uint8Array): Promise<Result> {
  if (!call) return alone();
  const result = (isBurst() ? (thread.run(call, bytes) as Promise<Result> | undefined) : undefined) ?? alone();
  underWay++;
  result.then(ended, ended);
  return result;
}

export type BriefStats = Pick<fs.Stats, 'size' | 'mode' | 'ino' | 'mtimeMs' | 'ctimeMs'>;

/** Undefined if nothing has this path. */
export function statIfThere(path: string, how: 'stat' | 'lstat' = 'stat'): Promise<BriefStats | undefined> {
  return make<BriefStats | undefined>([how, path], () => direct[how](path)).catch((error: unknown) => {
    if (!hasCode(error, 'ENOENT', 'ENOTDIR')) throw error;
    return undefined;
  });
}

export function isFile({ mode }: BriefStats): boolean {
  return (mode & fs.constants.S_IFMT) === fs.constants.S_IFREG;
}

export function renameFile(from: string, to: string): Promise<void> {
  return make(['rename', from, to], () => direct.rename(from, to));
}

export type CopiedFile = BriefStats & { root: string };

/**
 * Copies a regular file of one piece to `part`, flushes it, renames it to `to`, and gives the original's stats and hash.
 * It does nothing, and gives undefined, for any other file, and unless many calls are being made.
 */
export function copyIfBatched(from: string, part: string, to: string, mode: number): Promise<CopiedFile | undefined> {
  return make<CopiedFile | undefined>(['copy', from, part, to, mode], () => Promise.resolve(undefined));
}

/** As much of a FileHandle as a volume needs. */
export interface OpenFile {
  readonly fd: number;
  read(into: Uint8Array, start: number, length: number, offset: number): Promise<{ bytesRead: number }>;
  write(bytes: Uint8Array, start: number, length: number, offset: number): Promise<{ bytesWritten: number }>;
  stat(): Promise<{ size: number }>;
  truncate(size: number): Promise<void>;
  datasync(): Promise<void>;
  close(): Promise<void>;
}

export async function openFile(path: string, flags: string | number, mode?: number): Promise<OpenFile> {
  return new Descriptor(await make(['open', path, flags, mode], () => direct.open(path, flags, mode)));
}

/** Whoever opened it closes it. Its number goes to another file then, so no call may come after that, or outlast it. */
class Descriptor implements OpenFile {
  private readonly running = new Set<Promise<unknown>>();
  private closing: Promise<void> | undefined;
  /** Flushing more than a little would keep a whole batch waiting. */
  private unflushed = 0;

  constructor(readonly fd: number) {}

  async read(into: Uint8Array, start: number, length: number, offset: number): Promise<{ bytesRead: number }> {
    const alone = async (): Promise<number> => (await direct.read(this.fd, into, start, length, offset)).bytesRead;
    const call: DiskCall | undefined = length <= MAX_BATCHED_BYTES ? ['read', this.fd, offset] : undefined;
    return { bytesRead: await this.call(call, alone, into.subarray(start, start + length)) };
  }

  async write(bytes: Uint8Array, start: number, length: number, offset: number): Promise<{ bytesWritten: number }> {
    this.unflushed += length;
    const alone = async (): Promise<number> => (await direct.write(this.fd, bytes, start, length, offset)).bytesWritten;
    const call: DiskCall | undefined = length <= MAX_BATCHED_BYTES ? ['write', this.fd, offset] : undefined;
    return { bytesWritten: await this.call(call, alone, bytes.subarray(start, start + length)) };
  }

  stat(): Promise<{ size: number }> {
    return this.call(undefined, () => direct.fstat(this.fd));
  }

  truncate(size: number): Promise<void> {
    return this.call(undefined, () => direct.ftruncate(this.fd, size));
  }

  datasync(): Promise<void> {
    const isLittle = this.unflushed <= PIECE_BYTES;
    this.unflushed = 0;
    return this.call(isLittle ? ['fdatasync', this.fd] : undefined, () => direct.fdatasync(this.fd));
  }

  close(): Promise<void> {
    const close = (): Promise<void> => make(['close', this.fd], () => direct.close(this.fd));
    return (this.closing ??= this.running.size > 0 ? Promise.allSettled(this.running).then(close) : close());
  }

  private call<Result>(call: DiskCall | undefined, alone: () => Promise<Result>, bytes?: Uint8Array): Promise<Result> {
    if (this.closing) return Promise.reject(Object.assign(new Error('The file is closed.'), { code: 'EBADF' }));
    const result = make(call, alone, bytes);
    const forget = (): void => void this.running.delete(result);
    this.running.add(result);
    result.then(forget, forget);
    return result;
  }
}
