import { MIB } from '../limits';

/** A ZIP writer makes a few tiny writes for each entry. This gathers them, and reuses its buffer once `send` is done. */
export function batchingSink(send: (bytes: Uint8Array) => Promise<void>): WritableStream<Uint8Array> {
  const batch = new Uint8Array(MIB);
  let filled = 0;
  return new WritableStream({
    async write(chunk) {
      for (let rest = chunk; rest.length > 0;) {
        const part = rest.subarray(0, batch.length - filled);
        batch.set(part, filled);
        filled += part.length;
        rest = rest.subarray(part.length);
        if (filled === batch.length) {
          await send(batch);
          filled = 0;
        }
      }
    },
    close: () => send(batch.slice(0, filled)),
  });
}
