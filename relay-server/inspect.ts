import { createReadStream } from 'node:fs';
import { UsageError } from '../shared-kernel/servers/command-line';
import {
  checkDescriptionSize,
  decodeText,
  isShareLink,
  readDescription,
} from '../shared-kernel/description/description-text';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { describeError } from '../shared-kernel/errors/describe';

async function readText(path: string): Promise<string> {
  const parts: Buffer[] = [];
  let length = 0;
  try {
    for await (const part of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      checkDescriptionSize((length += part.length));
      parts.push(part);
    }
  } catch (error) {
    throw error instanceof FerryError ? error : new UsageError(`Cannot read that file: ${describeError(error)}`);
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
