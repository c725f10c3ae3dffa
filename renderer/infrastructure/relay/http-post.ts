import { KIB, WATCHDOG_MS } from '../../../shared-kernel/limits';
import type { Post } from '../../../shared-kernel/relay/relay-client';

/** `fetch` tells nothing of a request's progress, so a body is given the time that this rate would need. */
const SLOWEST_UPLOAD_BYTES_PER_MS = (8 * KIB) / 1000;

const CHUNK_BYTES = 512 * KIB;

interface BodyReader {
  read(): Promise<{ done: boolean; value?: Uint8Array }>;
  cancel(): Promise<void>;
}

/** Reads a long body into one buffer, where the browser can: fresh memory for each chunk costs more than the reading. */
function readerOf({ body, headers }: Response): BodyReader | undefined {
  if (!body || headers.get('content-type') !== 'application/octet-stream') return body?.getReader();
  try {
    const reader = body.getReader({ mode: 'byob' });
    let buffer = new ArrayBuffer(CHUNK_BYTES);
    return {
      async read() {
        const result = await reader.read(new Uint8Array(buffer));
        buffer = result.value?.buffer ?? buffer;
        return result;
      },
      cancel: () => reader.cancel(),
    };
  } catch {
    return body.getReader();
  }
}

/** POSTs with no cookie, referrer or redirect, and gives up on a relay that falls silent. */
export function httpPost(): Post {
  /** A browser queues requests to one host, so one that waits is not stalled while others like it are answered. */
  const lastHeard = new Map<string, number>();

  return async ({ url, body, headers, signal }) => {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);

    async function watched<T>(pending: Promise<T>, allowedMs: number, queued: boolean): Promise<T> {
      const check = (): void => {
        const quietMs = queued ? performance.now() - (lastHeard.get(url) ?? -Infinity) : Infinity;
        if (quietMs >= WATCHDOG_MS) abort();
        else timer = setTimeout(check, WATCHDOG_MS - quietMs);
      };
      let timer = setTimeout(check, allowedMs);
      try {
        const value = await pending;
        lastHeard.set(url, performance.now());
        return value;
      } finally {
        clearTimeout(timer);
      }
    }

    async function* chunksOf(response: Response): AsyncGenerator<Uint8Array> {
      const reader = readerOf(response);
      try {
        while (reader) {
          const { done, value } = await watched(reader.read(), WATCHDOG_MS, false);
          if (done || !value) return;
          yield value;
        }
      } finally {
        signal?.removeEventListener('abort', abort);
        reader?.cancel().catch(() => undefined);
      }
    }

    // An attached debugger is sent a copy of any other kind of body as text, which takes seconds for each batch.
    const blob = new Blob(body as Uint8Array<ArrayBuffer>[]);
    const request = fetch(url, {
      method: 'POST',
      body: blob,
      headers,
      signal: controller.signal,
      cache: 'no-store',
      credentials: 'omit',
      redirect: 'error',
      referrerPolicy: 'no-referrer',
    });
    const response = await watched(request, WATCHDOG_MS + blob.size / SLOWEST_UPLOAD_BYTES_PER_MS, true);
    return { status: response.status, body: chunksOf(response) };
  };
}
