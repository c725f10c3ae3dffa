import { randomBytes } from 'node:crypto';
import { Redis } from 'ioredis';
import { MIB } from '../shared-kernel/limits';

const CONNECT_TIMEOUT_MS = 5000;
/** A Redis that has stopped reading must not make this process grow. */
const MAX_UNSENT_BYTES = 64 * MIB;

export interface SessionListener {
  ready(): void;
  message(text: string): void;
  /** Called once, and last. */
  ended(cause: string): void;
}

/**
 * One unbroken stretch of publishing and subscribing. It never reconnects or retries: any failure ends it, so that
 * while it lasts its owner knows that no message has been missed.
 */
export class RedisSession {
  readonly name = randomBytes(9).toString('base64url');
  private readonly publisher: Redis;
  private readonly subscriber: Redis;
  private ended = false;

  constructor(
    url: string,
    private readonly listener: SessionListener,
  ) {
    this.publisher = this.open(url);
    this.subscriber = this.open(url);
    this.subscriber.on('message', (_channel: string, text: string) => {
      if (!this.ended) listener.message(text);
    });
    this.after(Promise.all([this.publisher.connect(), this.subscriber.connect()]), () => listener.ready());
  }

  publish(channel: string, text: string): void {
    if (this.publisher.stream.writableLength > MAX_UNSENT_BYTES) return this.end('Redis is not keeping up');
    this.after(this.publisher.publish(channel, text));
  }

  subscribe(channels: string[], then: () => void): void {
    this.after(this.subscriber.subscribe(...channels), then);
  }

  unsubscribe(channel: string): void {
    this.after(this.subscriber.unsubscribe(channel));
  }

  /** Resolves when Redis has taken all that was published, or has failed to. */
  async flush(): Promise<void> {
    await Promise.allSettled([this.publisher.ping()]);
  }

  end(cause: string): void {
    if (this.ended) return;
    this.ended = true;
    this.publisher.disconnect();
    this.subscriber.disconnect();
    // Deferred, because a failed publish can come from the middle of a change to the topics.
    queueMicrotask(() => this.listener.ended(cause));
  }

  private open(url: string): Redis {
    return new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      retryStrategy: null,
      connectTimeout: CONNECT_TIMEOUT_MS,
      disconnectTimeout: 0,
    })
      .on('error', (error: Error) => this.end(error.message))
      .on('close', () => this.end('The connection was closed'));
  }

  private after(command: Promise<unknown>, then?: () => void): void {
    command.then(
      () => {
        if (!this.ended) then?.();
      },
      (error: unknown) => this.end(error instanceof Error ? error.message : String(error)),
    );
  }
}
