import { bytesToHex, concatBytes, randomBytes } from '@noble/hashes/utils.js';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { createIdOf, encodeFragment } from './fragment';
import { nonceAt, sealLeaf } from './leaf-cipher';
import { MAX_TREE_DEPTH } from './relay-limits';
import { sizeOf, type Child } from './stored-copy';
import { TreeReader } from './tree-reader';
import { partsOf, writeTree } from './tree-writer';

const idOf = await createIdOf();
const key = 'A'.repeat(43);

function shelf() {
  const held = new Map<string, Uint8Array>();
  const asked: string[] = [];
  const put = (bytes: Uint8Array) => (held.set(idOf(bytes), bytes), idOf(bytes));
  async function* download(ids: readonly string[]) {
    asked.push(...ids);
    for (const id of ids) yield held.get(id) ?? new Uint8Array();
  }
  return {
    held,
    asked,
    put,
    leaf: (plain: Uint8Array): Child => [put(sealLeaf(key, nonceAt('data', held.size), plain)), plain.length],
    node: (...children: Child[]): Child => [put(encodeFragment({ node: { children } })), sizeOf(children)],
    async read(children: Child[], start?: number, end?: number, withKey = key) {
      const parts = [];
      for await (const part of new TreeReader(idOf).read(download, withKey, children, start, end)) parts.push(part);
      return concatBytes(...parts);
    },
  };
}

type Shape = Uint8Array | Shape[];

it('reads any range of a tree of any shape', async () => {
  const { shape } = fc.letrec<{ shape: Shape }>((tie) => ({
    shape: fc.oneof({ maxDepth: 5 }, fc.uint8Array(), fc.array(tie('shape'), { maxLength: 4 })),
  }));
  const flat = (one: Shape): Uint8Array => (Array.isArray(one) ? concatBytes(...one.map(flat)) : one);
  const property = fc.asyncProperty(fc.array(shape), fc.nat(), fc.nat(), async (shapes, a, b) => {
    const { leaf, node, read } = shelf();
    const build = (one: Shape): Child => (Array.isArray(one) ? node(...one.map(build)) : leaf(one));
    const whole = flat(shapes);
    const [start, end] = [a, b].map((n) => n % (whole.length + 1)).sort((x, y) => x - y);
    expect(bytesToHex(await read(shapes.map(build), start, end))).toBe(bytesToHex(whole.subarray(start, end)));
  });
  await fc.assert(property, { seed: 7 });
});

it('fetches only the fragments that a range needs, from what the writer made', async () => {
  const { put, read, asked } = shelf();
  const bytes = randomBytes(2500 * 4);
  const children = await writeTree(async (encoded) => put(encoded), key, 'data', partsOf(bytes, 4));
  expect(children.map(([, size]) => size / 4)).toEqual([1024, 1024, 452]);
  expect(await read(children, 4094, 4098)).toEqual(bytes.subarray(4094, 4098));
  expect(asked).toHaveLength(4);
});

it('refuses a fragment that is not the one named, is missing, or is under another key', async () => {
  const { leaf, read, held } = shelf();
  const [one, other] = [leaf(randomBytes(5)), leaf(randomBytes(5))];
  await expect(read([one], 0, 5, `B${key.slice(1)}`)).rejects.toFailSaying('does not open');
  held.set(one[0], held.get(other[0])!);
  await expect(read([one])).rejects.toFailSaying('does not match its id');
  held.delete(one[0]);
  await expect(read([one])).rejects.toMatchObject({ code: 'gone.fragment' });
});

it('refuses a leaf or a node whose size is not what its parent states', async () => {
  const { leaf, node, read } = shelf();
  const five = leaf(randomBytes(5));
  await expect(read([node([five[0], 4])])).rejects.toFailSaying('size that its parent states');
  await expect(read([[node(five)[0], 6]])).rejects.toFailSaying('size that its parent states');
  await expect(read([five], 0, 6)).rejects.toFailSaying('smaller than the file');
});

it('bounds the depth, and the work that a tree of repeated tiny leaves can cause', async () => {
  const { leaf, node, read, asked } = shelf();
  let deep = leaf(Uint8Array.of(1));
  const wide = node(...Array<Child>(1000).fill(node(...Array<Child>(1000).fill(deep))));
  for (let level = 1; level < MAX_TREE_DEPTH; level++) deep = node(deep);
  expect(await read([deep])).toEqual(Uint8Array.of(1));
  await expect(read([node(deep)])).rejects.toFailSaying('levels deep');
  await expect(read([wide])).rejects.toFailSaying('too many fragments');
  expect(asked.length).toBeLessThan(2000);
});
