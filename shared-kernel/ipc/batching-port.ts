import type { RpcPort } from './rpc';

/** A batch of this many messages means that a folder is on the move, and that more are to come. */
const CROWD = 16;
const CROWD_LINGER_MS = 100;

/**
 * Sends all that is posted before `later` calls back as one message, in order: a message between processes costs more
 * than a small file's share of the disk. While `isCrowded`, a few milliseconds' wait is worth it. What is posted
 * must not be changed until it is sent. An end that sends single messages is answered with single messages.
 */
export function batchingPort(port: RpcPort, later: (send: () => void, isCrowded: boolean) => void): RpcPort {
  const waiting: unknown[] = [];
  let crowdedAt = -Infinity;
  let otherEndBatches = true;
  return {
    post(message) {
      if (!otherEndBatches) return port.post(message);
      if (waiting.push(message) > 1) return;
      later(() => port.post(waiting.splice(0)), Math.abs(Date.now() - crowdedAt) < CROWD_LINGER_MS);
    },
    listen(onMessage, onClose) {
      port.listen((batch) => {
        if (typeof batch !== 'object') return;
        otherEndBatches = Array.isArray(batch);
        if (!Array.isArray(batch)) return onMessage(batch);
        if (batch.length >= CROWD) crowdedAt = Date.now();
        for (const message of batch) onMessage(message);
      }, onClose);
    },
  };
}
