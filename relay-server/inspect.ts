import { createReadStream } from 'node:fs';
import { UsageError } from '../shared-kernel/command-line';
import {
  checkDescriptionSize,
  decodeText,
  isShareLink,
  readDescription,
} from '../shared-kernel/description/description-text';
import { errorMessage, FerryError } from '../shared-kernel/ferry-error';

async function readText(path: string): Promise<string> {
  const parts: Buffer[] = [];
  let length = 0;
  try {
    for await (const part of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      checkDescriptionSize((length += part.length));
      parts.push(part);
    }
  } catch (error) {
    throw error instanceof FerryError ? error : new UsageError(`Cannot read that file: ${errorMessage(error)}`);
  }
  return decodeText(Buffer.concat(parts));
}

/** A description's shape, without the keys that would let a reader of the output fetch the file. */
export async function inspect(target: string): Promise<object> {
  const isLink = isShareLink(target) || /^(https?|ferry|simplex):/i.test(target);
  const { size, chunks, redirect } = readDescription(isLink ? target : await readText(target));
  return {
    size,
    chunks: chunks.map(({ replicas, ...chunk }) => ({
      ...chunk,
      replicas: replicas.map(({ server }) => ({ server })),
    })),
    redirect,
  };
}
