import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream, mkdtempSync, realpathSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

export interface Scratch {
  root: string;
  /** A path inside the folder. Nothing is created. */
  path(...segments: string[]): string;
  remove(): Promise<void>;
}

export function createScratch(): Scratch {
  const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'ferry-')));
  return {
    root,
    path: (...segments) => path.join(root, ...segments),
    remove: () => rm(root, { recursive: true, force: true, maxRetries: 5 }),
  };
}

/** Writes incompressible bytes, creating the folders on the way, and resolves to the file's path. */
export async function writeRandomFile(file: string, size: number): Promise<string> {
  // A cipher's key stream is as good as random here, and several times faster to make.
  const cipher = createCipheriv('aes-128-ctr', randomBytes(16), randomBytes(16));
  const zeros = Buffer.alloc(Math.min(size, MiB));
  function* blocks(): Generator<Buffer> {
    for (let left = size; left > 0; left -= zeros.length) yield cipher.update(zeros.subarray(0, left));
  }
  await mkdir(path.dirname(file), { recursive: true });
  await pipeline(blocks, createWriteStream(file));
  return file;
}

export async function sha256(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const block of createReadStream(file, { highWaterMark: MiB })) hash.update(block as Buffer);
  return hash.digest('hex');
}
