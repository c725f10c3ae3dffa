import * as z from 'zod';
import { FerryError, problem } from '../errors/ferry-error';
import { joinBytes, pack, unpack } from './binary-pack';
import { MAX_MESSAGE_BYTES } from './limits';
import { parseMessage, type Message } from './messages';

/** PeerJS's own size, which every browser carries. */
const FRAGMENT_BYTES = 16_300;

const fragmentSchema = z.object({
  __peerData: z.int(),
  n: z.int(),
  total: z.int().positive(),
  data: z.custom<Uint8Array>((value) => value instanceof Uint8Array && value.length > 0),
});
const closeSchema = z.object({ __peerData: z.object({ type: z.literal('close') }) });

/**
 * One connection's messages as data channel frames, and back. PeerJS cuts all that is over 16 KiB into fragments but
 * reads a frame of any size, so Ferry cuts only what the channel could not carry whole, which is much quicker.
 */
export class Frames {
  private nextId = 1;
  private partial?: { id: number; total: number; parts: Uint8Array[]; bytes: number };

  constructor(private readonly maxFrameBytes: number) {}

  encode(message: Message): Uint8Array<ArrayBuffer>[] {
    const whole = pack(message.t === 'data' ? message.bytes : message);
    if (whole.length <= this.maxFrameBytes) return [whole];
    const [__peerData, total] = [this.nextId++, Math.ceil(whole.length / FRAGMENT_BYTES)];
    return Array.from({ length: total }, (_, n) =>
      pack({ __peerData, n, total, data: whole.subarray(n * FRAGMENT_BYTES, (n + 1) * FRAGMENT_BYTES) }),
    );
  }

  /** Undefined until a message is whole, and for one that is not known. Throws only `malformed`. */
  decode(frame: Uint8Array): Message | undefined {
    const value = unpack(frame);
    if (typeof value !== 'object' || value === null || !('__peerData' in value)) return parseMessage(value);
    const fragment = fragmentSchema.safeParse(value).data;
    if (!fragment) {
      if (closeSchema.safeParse(value).success)
        return { t: 'error', problem: JSON.stringify(problem('network.hung-up')) };
      throw new FerryError('malformed.fragment');
    }
    const { __peerData: id, n, total, data } = fragment;
    const partial = (this.partial ??= { id, total, parts: [], bytes: 0 });
    if (id !== partial.id || total !== partial.total || n !== partial.parts.length) {
      throw new FerryError('malformed.fragment-order');
    }
    // A part keeps its whole frame alive, and costs something however small it is.
    partial.bytes += Math.max(frame.length, FRAGMENT_BYTES);
    if (partial.bytes > MAX_MESSAGE_BYTES) {
      throw new FerryError('malformed.too-large', { most: MAX_MESSAGE_BYTES });
    }
    if (partial.parts.push(data) < total) return undefined;
    this.partial = undefined;
    return parseMessage(unpack(joinBytes(partial.parts)));
  }
}
