import type { RpcPort } from '../../../shared-kernel/ipc/rpc';

/** A worker, seen from inside or out. */
interface WorkerEnd {
  postMessage(message: unknown, options: StructuredSerializeOptions): void;
  addEventListener(type: 'message', listener: (event: MessageEvent) => void): void;
}

/**
 * For the store's calls. A MessagePort copies bytes even when they are transferred, but a worker's own channel moves
 * them. The sender loses any bytes that fill their buffer.
 */
export function movingPort(end: WorkerEnd): RpcPort {
  return {
    post(message) {
      const { input, output } = message as { input?: { bytes?: unknown }; output?: unknown };
      const bytes = input?.bytes ?? output;
      const isWhole = bytes instanceof Uint8Array && bytes.byteLength === bytes.buffer.byteLength;
      end.postMessage(message, { transfer: isWhole ? [bytes.buffer as ArrayBuffer] : [] });
    },
    listen: (onMessage) => end.addEventListener('message', ({ data }) => onMessage(data)),
  };
}
