import * as z from 'zod';
import type { RpcPort } from './rpc';

/** Copying this many files' descriptions between processes takes some milliseconds. */
const FILES_PER_SLICE = 2000;
/** A call's `input.tree.files` is the deepest that a list lies. */
const MAX_DEPTH = 3;
const sliceSchema = z.object({ slice: z.custom<unknown[]>(Array.isArray) });

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** A copy of `value` in which each list of `files` has been through `change`. */
function withFiles(value: unknown, change: (files: unknown[]) => unknown[], depth = 1): unknown {
  if (!isRecord(value) || depth > MAX_DEPTH) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      key === 'files' && Array.isArray(inner) ? change(inner) : withFiles(inner, change, depth + 1),
    ]),
  );
}

/**
 * Sends most of a long list of `files` ahead of its message, a slice for each turn that `pause` gives: a folder of
 * 100,000 in one message would freeze both ends. A message may hold one such list. Order is kept. Both ends must use it.
 */
export function slicingPort(port: RpcPort, pause: (then: () => void) => void): RpcPort {
  const waiting: unknown[] = [];
  const sendNext = (): void => {
    port.post(waiting.shift());
    if (waiting.length > 0) pause(sendNext);
  };
  return {
    post(message) {
      const wasIdle = waiting.length === 0;
      const rest = withFiles(message, (files) => {
        let at = 0;
        for (; files.length - at > FILES_PER_SLICE; at += FILES_PER_SLICE)
          waiting.push({ slice: files.slice(at, at + FILES_PER_SLICE) });
        return files.slice(at);
      });
      waiting.push(rest);
      if (wasIdle) sendNext();
    },
    listen(onMessage, onClose) {
      const slices: unknown[][] = [];
      port.listen((message) => {
        const slice = sliceSchema.safeParse(message).data?.slice;
        if (slice) return void slices.push(slice);
        const ahead = slices.splice(0);
        onMessage(ahead.length > 0 ? withFiles(message, (last) => [...ahead, last].flat()) : message);
      }, onClose);
    },
  };
}
