import type { IncomingMessage, ServerResponse } from 'node:http';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { KIB, MIB } from '../shared-kernel/limits';

const MAX_BYTES_IN_HAND = 128 * MIB;
/** A request this small is always taken, so that large ones can't keep downloads and mail waiting. */
const SMALL_BYTES = 64 * KIB;

/** Reads request bodies within a limit for each, and one for all that are being handled together. */
export class RequestBodies {
  private inHand = 0;

  async *chunks(request: IncomingMessage, response: ServerResponse, limit: number): AsyncGenerator<Buffer> {
    const tooLarge = (): FerryError => new FerryError('too-large.relay-request', { limit });
    if (Number(request.headers['content-length']) > limit) throw tooLarge();
    let length = 0;
    response.once('close', () => (this.inHand -= length));
    // The connection has to outlive a refusal, in order to carry it.
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (response.closed) throw new FerryError('invalid.request-closed');
      length += chunk.length;
      this.inHand += chunk.length;
      if (length > limit) throw tooLarge();
      if (length > SMALL_BYTES && this.inHand > MAX_BYTES_IN_HAND) throw new FerryError('busy.relay-requests');
      yield chunk;
    }
  }

  async text(request: IncomingMessage, response: ServerResponse, limit: number): Promise<string> {
    const parts = [];
    for await (const chunk of this.chunks(request, response, limit)) parts.push(chunk);
    return Buffer.concat(parts).toString();
  }
}
