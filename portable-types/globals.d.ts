// The globals that a browser and Node both have, as far as the domains use them. Only tsconfig.domains.json reads this.
// Before adding one, check that both have it, and that it reaches neither the network nor a disk: that takes a port.

declare function queueMicrotask(task: () => void): void;

// For the kernel's `systemClock`. ESLint keeps them out of the domains.
declare function setTimeout(task: () => void, ms?: number): unknown;
declare function clearTimeout(timer: unknown): void;
declare const performance: { now(): number };

interface AbortSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: 'abort', listener: () => void, options?: { once?: boolean; signal?: AbortSignal }): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}
declare const AbortSignal: { any(signals: AbortSignal[]): AbortSignal };

declare class AbortController {
  readonly signal: AbortSignal;
  abort(reason?: unknown): void;
}

declare class TextEncoder {
  encode(text?: string): Uint8Array<ArrayBuffer>;
  encodeInto(text: string, into: Uint8Array): { read: number; written: number };
}

declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  decode(bytes?: Uint8Array, options?: { stream?: boolean }): string;
}

declare class URL {
  constructor(url: string, base?: string);
  static canParse(url: string, base?: string): boolean;
  static parse(url: string, base?: string): URL | null;
  readonly origin: string;
  readonly searchParams: URLSearchParams;
  href: string;
  protocol: string;
  username: string;
  password: string;
  host: string;
  hostname: string;
  port: string;
  pathname: string;
  search: string;
  hash: string;
}

declare class URLSearchParams {
  constructor(from?: string | string[][] | Record<string, string>);
  get(name: string): string | null;
  getAll(name: string): string[];
  append(name: string, value: string): void;
  toString(): string;
}

declare class Blob {
  constructor(parts?: (Uint8Array | Blob | string)[]);
  readonly size: number;
  slice(start?: number, end?: number): Blob;
  arrayBuffer(): Promise<ArrayBuffer>;
  stream(): ReadableStream<Uint8Array<ArrayBuffer>>;
}

interface ReadableStreamDefaultController<Chunk> {
  enqueue(chunk: Chunk): void;
  close(): void;
  error(reason?: unknown): void;
}

interface ReadableStreamDefaultReader<Chunk> {
  read(): Promise<{ done: false; value: Chunk } | { done: true; value: undefined }>;
  cancel(reason?: unknown): Promise<void>;
  releaseLock(): void;
}

declare class ReadableStream<Chunk = unknown> {
  constructor(
    source?: {
      start?(controller: ReadableStreamDefaultController<Chunk>): unknown;
      pull?(controller: ReadableStreamDefaultController<Chunk>): unknown;
      cancel?(reason: unknown): unknown;
    },
    strategy?: { highWaterMark?: number },
  );
  getReader(): ReadableStreamDefaultReader<Chunk>;
  cancel(reason?: unknown): Promise<void>;
  pipeTo(sink: WritableStream<Chunk>, options?: { signal?: AbortSignal }): Promise<void>;
}

declare class WritableStream<Chunk = unknown> {
  constructor(sink?: { write?(chunk: Chunk): unknown; close?(): unknown; abort?(reason: unknown): unknown });
  readonly locked: boolean;
  abort(reason?: unknown): Promise<void>;
  close(): Promise<void>;
}

// For the kernel's answers to requests for a file. There is no `fetch`.
interface Request {
  readonly url: string;
  readonly headers: { get(name: string): string | null };
  readonly signal: AbortSignal;
}

declare class Response {
  constructor(body: ReadableStream<Uint8Array> | null, init: { status: number; headers?: Record<string, string> });
  readonly status: number;
}

interface CryptoKey {
  readonly type: string;
}

declare const crypto: {
  randomUUID(): string;
  subtle: {
    importKey(
      format: 'raw',
      key: Uint8Array,
      algorithm: string,
      extractable: boolean,
      uses: string[],
    ): Promise<CryptoKey>;
    verify(algorithm: string, key: CryptoKey, signature: Uint8Array, data: Uint8Array): Promise<boolean>;
  };
};
