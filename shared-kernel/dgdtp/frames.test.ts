import * as fc from 'fast-check';
import { util } from 'peerjs';
import { expect, it } from 'vitest';
import { errorKind } from '../errors/ferry-error';
import { KIB, MIB } from '../limits';
import { pack, unpack } from './binary-pack';
import { Frames } from './frames';
import type { Message } from './messages';

const theirPack = (value: unknown) => new Uint8Array(util.pack(value as never) as ArrayBuffer);
const decodeAll = (frames: Uint8Array[], reader = new Frames(MIB)) =>
  frames.flatMap((frame) => reader.decode(frame) ?? []);

const valueOf = (number: fc.Arbitrary<number>) => {
  const plain = fc.oneof(number, fc.boolean(), fc.string({ unit: 'grapheme', maxLength: 40 }), fc.constant(null));
  return fc.array(fc.dictionary(fc.stringMatching(/^[a-z]{1,8}$/), plain, { maxKeys: 20, noNullPrototype: true }), {
    maxLength: 20,
  });
};

it('writes what PeerJS reads, and reads what PeerJS writes', async () => {
  await fc.assert(
    fc.property(
      valueOf(fc.maxSafeNat()),
      valueOf(fc.oneof(fc.maxSafeInteger(), fc.integer({ min: -300, max: 70_000 }))),
      (ours, theirs) => {
        expect(util.unpack(pack(ours).buffer)).toEqual(ours);
        expect(unpack(theirPack(theirs))).toEqual(theirs);
      },
    ),
    { seed: 1 },
  );
  expect(unpack(theirPack(1.5))).toBe(1.5);
});

it('joins the fragments that PeerJS makes of a chunk', () => {
  const bytes = Uint8Array.from({ length: 64 * KIB }, (_, index) => index % 251);
  const fragments = util.chunk(theirPack(bytes).buffer).map(theirPack);
  expect(fragments).toHaveLength(5);
  expect(decodeAll(fragments)).toEqual([{ t: 'data', bytes }]);
});

it('cuts a message only if the channel could not carry it whole', () => {
  const files = Array.from({ length: 10_000 }, (_, size) => ({ name: `file ${size}`, size, mime: 'text/plain' }));
  const list: Message = { t: 'file_list', fileCount: files.length, files, totalSize: 1 };
  const frames = new Frames(256 * KIB);
  expect(frames.encode({ t: 'data', bytes: new Uint8Array(64 * KIB) })).toHaveLength(1);
  expect(Math.max(...frames.encode(list).map(({ length }) => length))).toBeLessThan(16 * KIB);
  expect(decodeAll(frames.encode(list))).toEqual([list]);
});

it('passes over messages and fields from a newer version, and takes either word for a reason', () => {
  const sent = [{ t: 'later' }, 'text', { t: 'ready', more: 1 }, { t: 'cancelled', message: 'Bye', reason: null }];
  expect(decodeAll(sent.map(theirPack))).toEqual([{ t: 'ready' }, { t: 'cancelled', message: 'Bye' }]);
});

const fragment = (n: number, data = new Uint8Array(1)) => pack({ __peerData: 1, n, total: 1e9, data });
it.each([
  ['an array of four billion items', [Uint8Array.of(0xdd, 255, 255, 255, 255)], 'at most 10,000 files'],
  ['deep nesting', [new Uint8Array(100_000).fill(0x91)], 'nested more than 8 deep'],
  ['a string longer than its frame', [Uint8Array.of(0xd8, 1, 0, 65)], 'cut short'],
  [
    'a negative size',
    [theirPack({ t: 'meta', sessionId: '', name: 'a', size: -1 })],
    '"meta" message has an invalid size',
  ],
  ['a gap in the fragments', [fragment(0), fragment(2)], 'out of order'],
  ['fragments without end', Array.from({ length: 1100 }, (_, n) => fragment(n)), 'over the limit of 16 MiB'],
])('refuses %s', (_, frames, message) => {
  expect(() => decodeAll(frames)).toFailSaying(message);
});

it('gives a message, nothing, or a malformed error for any frame', async () => {
  const valid = pack({ t: 'file_list', fileCount: 1, files: [{ name: 'a', size: 70_000 }], totalSize: 70_000 });
  const mutated = fc.array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255))).map((edits) => {
    const frame = valid.slice();
    for (const [at, byte] of edits) frame[at] = byte;
    return frame;
  });
  await fc.assert(
    fc.property(fc.oneof(fc.uint8Array(), mutated), (frame) => {
      try {
        decodeAll([frame]);
      } catch (error) {
        expect(errorKind(error)).toBe('malformed');
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});
