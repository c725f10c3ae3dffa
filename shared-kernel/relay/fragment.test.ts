import { bytesToHex, concatBytes, hexToBytes } from '@noble/hashes/utils.js';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createIdOf, decodeFragment, encodeFragment, encodeRoot, fragmentJsonSchema, fragmentToJson } from './fragment';
import { framed, frameHead, readFrames } from './frames';
import { openLeaf, sealLeaf } from './leaf-cipher';
import { MAX_FAN_OUT, MAX_FRAGMENT_BYTES, MAX_LEAF_BYTES } from './relay-limits';
import type { AttachmentRoot, Child } from './stored-copy';
import vectors from './testing/fragments.json';

const idOf = await createIdOf();
const key = vectors.roots[0]!.json.content_key;
const fragments = [...vectors.leaves, vectors.node];

describe('the published vectors', () => {
  it.each(fragments)('encodes, names and decodes fragment $id', ({ json, bcsHex, id }) => {
    const encoded = encodeFragment(fragmentJsonSchema.parse(json));
    expect(bytesToHex(encoded)).toBe(bcsHex);
    expect(idOf(encoded)).toBe(id);
    expect(fragmentToJson(decodeFragment(hexToBytes(bcsHex))!)).toEqual(json);
  });

  it.each(vectors.leaves)('seals and opens leaf $id', ({ json, bcsHex, plaintextHex }) => {
    const fragment = fragmentJsonSchema.parse(json);
    if (!('leaf' in fragment)) throw new Error('Not a leaf');
    expect(bytesToHex(sealLeaf(key, fragment.leaf.nonce, hexToBytes(plaintextHex)))).toBe(bcsHex);
    expect(bytesToHex(openLeaf(key, fragment.leaf)!)).toBe(plaintextHex);
  });

  it.each(vectors.roots)('encodes and names root $id', ({ json, bcsHex, id }) => {
    const encoded = encodeRoot(json as AttachmentRoot);
    expect([bytesToHex(encoded), idOf(encoded)]).toEqual([bcsHex, id]);
  });
});

describe('decodeFragment', () => {
  it('accepts only the one encoding of a fragment, however the bytes are changed', async () => {
    const edit = fc.tuple(fc.nat(40), fc.nat(2), fc.uint8Array({ maxLength: 3 }));
    const property = fc.property(fc.constantFrom(...fragments), edit, ({ bcsHex }, [at, removed, added]) => {
      const original = hexToBytes(bcsHex);
      const bytes = concatBytes(original.subarray(0, at), added, original.subarray(at + removed));
      const fragment = decodeFragment(bytes);
      return !fragment || bytesToHex(encodeFragment(fragment)) === bytesToHex(bytes);
    });
    await fc.assert(property, { seed: 7, numRuns: 3000 });
  });

  it('refuses what is past a limit, and a count that the bytes do not bear out', () => {
    const node = (count: number) => ({ node: { children: Array<Child>(count).fill([vectors.node.id, 1]) } });
    const leaf = (length: number) => sealLeaf(key, new Uint8Array(24), new Uint8Array(length));
    expect(decodeFragment(encodeFragment(node(MAX_FAN_OUT)))).toBeDefined();
    expect(decodeFragment(encodeFragment(node(MAX_FAN_OUT + 1)))).toBeUndefined();
    expect(decodeFragment(leaf(MAX_LEAF_BYTES))).toBeDefined();
    expect(decodeFragment(leaf(MAX_LEAF_BYTES + 1))).toBeUndefined();
    expect(decodeFragment(hexToBytes('00ffffffff0f'))).toBeUndefined();
    expect(decodeFragment(hexToBytes('0001ffffffff0f'))).toBeUndefined();
  });
});

describe('readFrames', () => {
  async function read(bytes: Uint8Array, cut: number, lent = false) {
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += cut) yield bytes.subarray(at, at + cut);
    }
    const frames = [];
    for await (const frame of readFrames(chunks(), { lent })) frames.push(bytesToHex(frame));
    return frames;
  }

  it('gives the same frames however the bytes are cut', async () => {
    const property = fc.asyncProperty(
      fc.array(fc.uint8Array()),
      fc.integer({ min: 1, max: 30 }),
      async (frames, cut) => {
        for (const lent of [false, true]) expect(await read(framed(frames), cut, lent)).toEqual(frames.map(bytesToHex));
      },
    );
    await fc.assert(property, { seed: 7 });
  });

  it('refuses a frame that is too long or cut short', async () => {
    await expect(read(frameHead(MAX_FRAGMENT_BYTES + 1), 4)).rejects.toFailSaying('size limit');
    await expect(read(frameHead(5), 4)).rejects.toFailSaying('cut short');
  });
});
