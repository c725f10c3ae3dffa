import { randomBytes } from 'node:crypto';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { noise } from '../../../../shared-kernel/store/testing/store-rig';
import { LaneKeys } from './lane-keys';
import { loadNative } from './native';
import { RecordOpener, RecordSealer, sealedLength } from './records';

const { sodium } = await loadNative();
const key = randomBytes(32);

function sealed(parts: Uint8Array[], under: Uint8Array = key) {
  const sealer = new RecordSealer(sodium, under);
  return [sealer.header, ...parts.map((part) => sealer.seal(part, Buffer.alloc(sealedLength(part.length))))];
}

function opened(parts: Uint8Array[], under: Uint8Array = key) {
  const plain = [];
  const opener = new RecordOpener(sodium, under, (bytes) => plain.push(Buffer.from(bytes)));
  for (const part of parts) opener.push(part);
  return Buffer.concat(plain);
}

it('gives back what was written, however the stream is cut', () => {
  const lengths = fc.array(fc.oneof(fc.nat(70_000), fc.constantFrom(1, 16_384, 16_385)), { maxLength: 4 });
  const property = fc.property(lengths, fc.integer({ min: 7, max: 3000 }), (sizes, step) => {
    const parts = sizes.map((size) => noise(size, size));
    const wire = Buffer.concat(sealed(parts));
    const packets = Array.from({ length: Math.ceil(wire.length / step) }, (_, at) =>
      wire.subarray(at * step, (at + 1) * step),
    );
    return opened(packets).equals(Buffer.concat(parts));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it('hides the bytes, and refuses records that are altered, repeated, reordered or too long', () => {
  const [header, first, second] = sealed([Buffer.from('a secret'), Buffer.from('another!')]);
  expect(first.includes('secret')).toBe(false);
  const altered = Buffer.from(first);
  altered[5] ^= 1;
  for (const records of [[altered], [first, first], [second], [Buffer.of(0xff, 0xff)]])
    expect(() => opened([header, ...records])).toThrow('protocol.lane-record');
});

it('opens only what the holder of the swapped key has sealed, and not its own records sent back', () => {
  const [ana, ben, eve] = [1, 2, 3].map(() => new LaneKeys(sodium));
  const [anas, bens, eves] = [ana.agree(ben.publicKey), ben.agree(ana.publicKey), eve.agree(ana.publicKey)];
  const from = ({ outward }) => opened(sealed([Buffer.from('hello')], outward.recordKey), anas.inward.recordKey);
  expect(from(bens).toString()).toBe('hello');
  for (const other of [eves, anas]) expect(() => from(other)).toThrow('protocol.lane-record');
  expect(() => new LaneKeys(sodium).agree(Buffer.alloc(32))).toThrow();
});
