import { Worker } from 'node:worker_threads';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';

type Bytes = Uint8Array<ArrayBuffer>;

export interface Hashed {
  bytes: Bytes;
  sha256: Uint8Array;
}

const PROGRAM = `
  const { hash } = require('node:crypto');
  const { parentPort } = require('node:worker_threads');
  parentPort.on('message', (batch) => parentPort.postMessage(
    batch.map((bytes) => ({ bytes, sha256: hash('sha256', bytes, 'buffer') })),
    batch.map((bytes) => bytes.buffer),
  ));`;

/**
 * Hashes on a thread of its own, which leaves this one to the socket. Buffers are moved there and back: WebCrypto would
 * copy each into fresh memory, which costs more than it saves.
 */
export class HashThread {
  private readonly worker = new Worker(PROGRAM, { eval: true });
  private readonly waiting: { resolve(hashed: Hashed): void; reject(error: Error): void }[] = [];
  private batch: Bytes[] = [];
  private online = false;

  constructor() {
    this.worker.once('online', () => (this.online = true));
    this.worker.on('message', (batch: Hashed[]) => batch.forEach((hashed) => this.waiting.shift()?.resolve(hashed)));
    // 'exit' follows, and the caller then hashes for itself.
    this.worker.on('error', () => undefined);
    this.worker.once('exit', () => {
      this.online = false;
      for (const call of this.waiting.splice(0)) call.reject(new FerryError('closed.lane'));
    });
  }

  /** Takes `bytes` away, and gives them back with their hash. Undefined while the thread is not running. */
  hash(bytes: Bytes): Promise<Hashed> | undefined {
    if (!this.online) return undefined;
    if (this.batch.push(bytes) === 1) setImmediate(() => this.send());
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  close(): void {
    void this.worker.terminate();
  }

  private send(): void {
    const batch = this.batch.splice(0);
    this.worker.postMessage(
      batch,
      batch.map((bytes) => bytes.buffer),
    );
  }
}
