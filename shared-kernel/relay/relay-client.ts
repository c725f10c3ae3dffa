import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import * as z from 'zod';
import { FerryError } from '../errors/ferry-error';
import { parseJson } from '../json';
import { KIB } from '../limits';
import { frameHead, readFrames } from './frames';
import { BUNDLE_HEADER, DOWNLOAD_PATH, METHODS, REFUSALS, refusalSchema, RPC_PATH } from './protocol';
import {
  TTL_HEADER,
  UPLOAD_PATH,
  uploadedSchema,
  type Method,
  type Params,
  type Reason,
  type Result,
} from './protocol';
import { hostOf } from './relay-address';
import { MAX_LETTER_BYTES } from './relay-limits';

export interface HttpRequest {
  url: string;
  /** In parts, which are not joined here since `fetch` copies them anyway. */
  body: readonly Uint8Array[];
  headers?: Record<string, string>;
  signal?: AbortSignal;
}
/** It and its body fail when the other end can't be reached or falls silent. Each chunk is lent until the next. */
export type Post = (request: HttpRequest) => Promise<{ status: number; body: AsyncIterable<Uint8Array> }>;

const MAX_ANSWER_BYTES = 2 * MAX_LETTER_BYTES;
const answerSchema = z.object({
  result: z.unknown().optional(),
  error: z.object({ message: z.string().max(500), data: z.object({ reason: z.string() }).optional() }).optional(),
});

/** One relay's HTTP interface. Failures have a refusal's reason as their kind, or `unreachable`. */
export class RelayClient {
  readonly host: string;

  constructor(
    readonly url: string,
    private readonly post: Post,
    private readonly signal?: AbortSignal,
  ) {
    this.host = hostOf(url);
  }

  async call<M extends Method>(method: M, ...params: Params<M>): Promise<Result<M>> {
    const body = await this.send(RPC_PATH, [utf8ToBytes(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }))]);
    const answer = parseJson(answerSchema, await this.text(body, MAX_ANSWER_BYTES));
    if (answer?.error) throw this.refusal(answer.error.data?.reason ?? '', answer.error.message);
    const parsed = METHODS[method].result.safeParse(answer?.result);
    if (!parsed.success) throw this.notARelay();
    return parsed.data as Result<M>;
  }

  async upload(
    { token, bundle, ttlSeconds }: { token: string; bundle: string; ttlSeconds: number },
    fragments: readonly Uint8Array[],
  ): Promise<z.infer<typeof uploadedSchema>> {
    const headers = { authorization: `Bearer ${token}`, [BUNDLE_HEADER]: bundle, [TTL_HEADER]: String(ttlSeconds) };
    const body = await this.send(
      UPLOAD_PATH,
      fragments.flatMap((fragment) => [frameHead(fragment.length), fragment]),
      headers,
    );
    const answer = parseJson(uploadedSchema, await this.text(body, 64 * KIB));
    if (!answer) throw this.notARelay();
    return answer;
  }

  /** The encoded fragments, unchecked, only lent, and in the order asked. One that the relay lacks is empty. */
  async *download(ids: readonly string[]): AsyncGenerator<Uint8Array> {
    yield* readFrames(await this.send(DOWNLOAD_PATH, [utf8ToBytes(JSON.stringify(ids))]), { lent: true });
  }

  private async send(
    path: string,
    body: readonly Uint8Array[],
    headers?: Record<string, string>,
  ): Promise<AsyncIterable<Uint8Array>> {
    const answer = await this.post({ url: this.url + path, body, headers, signal: this.signal }).catch(() => {
      throw this.unreachable();
    });
    const chunks = this.guarded(answer.body);
    if (answer.status === 200) return chunks;
    const refusal = parseJson(refusalSchema, await this.text(chunks, 64 * KIB));
    if (refusal) throw this.refusal(refusal.reason, refusal.message);
    throw answer.status >= 500 ? this.unreachable() : this.notARelay();
  }

  private async *guarded(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      yield* chunks;
    } catch {
      throw this.unreachable();
    }
  }

  private async text(chunks: AsyncIterable<Uint8Array>, limit: number): Promise<string> {
    const parts = [];
    let length = 0;
    for await (const chunk of chunks) {
      if ((length += chunk.length) > limit) throw this.notARelay();
      parts.push(chunk.slice());
    }
    return new TextDecoder().decode(concatBytes(...parts));
  }

  private refusal(reason: string, text: string): FerryError {
    const { host } = this;
    if (reason === 'unauthorized') return new FerryError('unauthorized.by-relay', { host });
    // A reason of the relay's own choosing could pass for one of the store's failures.
    const known = Object.hasOwn(REFUSALS, reason) ? (reason as Exclude<Reason, 'unauthorized'>) : 'refused';
    return new FerryError(`${known === 'busy' ? 'unreachable' : known}.by-relay`, { host, text });
  }

  private unreachable(): FerryError {
    return new FerryError('unreachable.relay', { host: this.host });
  }

  private notARelay(): FerryError {
    return new FerryError('not-a-relay', { host: this.host });
  }
}
