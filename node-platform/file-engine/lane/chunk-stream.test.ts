import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeChunk } from '../../../shared-kernel/wire/chunk-frame';
import { ChunkStream } from './chunk-stream';

it('gives each byte its request and offset, however the stream is cut', async () => {
  const chunk = fc.tuple(fc.nat(2 ** 32 - 1), fc.nat(2 ** 26), fc.uint8Array({ maxLength: 30 }));
  await fc.assert(
    fc.property(fc.array(chunk), fc.integer({ min: 1, max: 50 }), (chunks, step) => {
      const spread = (id, offset, bytes) => [...bytes].map((byte, index) => [id, offset + index, byte]);
      const seen = [];
      const stream = new ChunkStream((...part) => seen.push(...spread(...part)));
      const wire = Buffer.concat(chunks.map((one) => encodeChunk(...one)));
      for (let at = 0; at < wire.length; at += step) stream.push(wire.subarray(at, at + step));
      expect(seen).toEqual(chunks.flatMap((one) => spread(...one)));
    }),
    { seed: 1 },
  );
});

it('refuses another protocol, and a chunk larger than 1 MiB', () => {
  for (const wire of [Buffer.from('GET / HTTP/1.1\r\n'), encodeChunk(1, 0, new Uint8Array(1_048_577))]) {
    expect(() => new ChunkStream(() => undefined).push(wire)).toFailSaying(/not a chunk/);
  }
});
