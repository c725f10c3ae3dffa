import { storedFileSchema, type StoredFile } from './attachment-path';
import { errorKind } from '../errors/ferry-error';
import { sniff, SNIFF_BYTES } from './inline-type';
import type { FileStoreApi } from '../ipc/file-store-contract';
import { PIECE_BYTES } from '../limits';

type ReadChunk = FileStoreApi['read-file-chunk'];

/** `base` ends in a slash. */
export function fileUrl(base: string, file: StoredFile): string {
  return `${base}${file.relativePath}?size=${file.size}&root=${file.root}`;
}

function fileAt(base: string, url: string): StoredFile | undefined {
  const [relativePath, query] = url.slice(base.length).split('?');
  const params = new URLSearchParams(query);
  return storedFileSchema.safeParse({ relativePath, size: Number(params.get('size')), root: params.get('root') }).data;
}

/** The bytes `[start, end)` that a Range header asks for; undefined if it is absent or of a form that may be ignored. */
export function parseRange(header: string | null, size: number): [number, number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (first) return [Number(first), last ? Math.min(size, Number(last) + 1) : size];
  return last ? [Math.max(0, size - Number(last)), size] : undefined;
}

async function readWhenThere(
  read: ReadChunk,
  range: { file: StoredFile; offset: number; length: number },
  signal: AbortSignal,
): Promise<Uint8Array> {
  for (;;) {
    try {
      return await read({ ...range, wait: true });
    } catch (error) {
      if (errorKind(error) !== 'not-yet' || signal.aborted) throw error;
    }
  }
}

/** Reads only as it is pulled, and waits for pieces that are still downloading. */
export function streamFile(read: ReadChunk, file: StoredFile, start = 0, end = file.size): ReadableStream<Uint8Array> {
  const cancelled = new AbortController();
  let offset = start;
  return new ReadableStream(
    {
      async pull(controller) {
        if (offset >= end) return controller.close();
        const length = Math.min(end - offset, PIECE_BYTES - (offset % PIECE_BYTES));
        const bytes = await readWhenThere(read, { file, offset, length }, cancelled.signal);
        offset += length;
        if (!cancelled.signal.aborted) controller.enqueue(bytes);
      },
      cancel: () => cancelled.abort(),
    },
    { highWaterMark: 0 },
  );
}

/** Answers a request for a `fileUrl`, with ranges. The bytes decide its type, and nothing in it can run. */
export async function fileResponse(base: string, request: Request, read: ReadChunk): Promise<Response> {
  const file = request.url.startsWith(base) ? fileAt(base, request.url) : undefined;
  const sample = file && { file, offset: 0, length: Math.min(file.size, SNIFF_BYTES) };
  const first = sample && (await readWhenThere(read, sample, request.signal).catch(() => undefined));
  if (!file || !first) return new Response(null, { status: 404 });

  const range = parseRange(request.headers.get('range'), file.size);
  const [start, end] = range ?? [0, file.size];
  if (range && start >= end) {
    return new Response(null, { status: 416, headers: { 'content-range': `bytes */${file.size}` } });
  }
  return new Response(streamFile(read, file, start, end), {
    status: range ? 206 : 200,
    headers: {
      'content-type': (await sniff(first)).inlineType ?? 'application/octet-stream',
      'content-length': String(end - start),
      'accept-ranges': 'bytes',
      'cache-control': 'no-store',
      'content-security-policy': "sandbox; default-src 'none'",
      'x-content-type-options': 'nosniff',
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${file.size}` }),
    },
  });
}
