import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Attachment } from '../../../shared-kernel/records';
import { evictionOf, type Member } from './eviction-rules';
import { Inventory } from './inventory';
import { entryOf, overgrown } from './reconciliation';
import { usageOf } from './usage';

const id = (number: number) => number.toString(16).padStart(32, '0');
const ROOM = id(100);
const pathOf = (number: number, extension = '.bin', room = ROOM) => `server/${room}/files/${id(number)}${extension}`;
const row = (number: number, fields: Partial<Attachment> = {}) =>
  ({
    ...{ id: id(number), messageId: id(number), conversationId: ROOM, uploaderPeerId: 'ana' },
    ...{ relativePath: pathOf(number), state: 'complete', ...fields },
  }) as Attachment;

function inventoryOver(store: Map<string, { size: number; family?: string }>) {
  const entries = new Map();
  const inventory = new Inventory({
    api: {
      'describe-files': async ({ paths }) =>
        paths.flatMap((path) => (store.has(path) ? { path, ...store.get(path) } : [])),
    },
    records: {
      'get-inventory-entries': async ({ paths }) => paths.flatMap((path) => entries.get(path) ?? []),
      'get-inventory-families': async ({ families }) =>
        [...entries.values()].filter(({ family }) => families.includes(family)),
      'get-attachments-by-id': async () => [],
      async 'save-inventory'({ put, remove }) {
        for (const path of remove) entries.delete(path);
        for (const entry of put) entries.set(entry.path, entry);
      },
    },
  });
  return { inventory, usage: () => usageOf([...inventory.folders$.value.values()]) };
}

it('counts shared bytes once in all, and in each conversation that has them', async () => {
  const store = new Map([
    [pathOf(1), { size: 10, family: 'f' }],
    [pathOf(2, '.bin', id(101)), { size: 12, family: 'f' }],
    [`server/${ROOM}/image/${id(3)}.png.part`, { size: 5 }],
  ]);
  const { inventory, usage } = inventoryOver(store);
  await inventory.refresh([...store.keys()]);
  expect(usage()).toMatchObject({
    bytes: 17,
    conversations: [{ conversationId: ROOM, bytes: 15, byKind: { image: 5, files: 10, video: 0 } }, { bytes: 12 }],
  });
});

it('keeps tallies equal to a fresh count, in whatever order it hears of changes', async () => {
  const paths = [1, 2, 3, 4, 5, 6].map((number) => pathOf(number, '.bin', id(100 + (number % 3))));
  const file = fc.record({ size: fc.integer({ min: 1, max: 99 }), family: fc.constantFrom('a', 'b', undefined) });
  const step = fc.tuple(fc.constantFrom(...paths), fc.option(file), fc.subarray(paths));
  const byId = ({ conversations, ...rest }) => ({
    ...rest,
    conversations: Object.fromEntries(conversations.map((one) => [one.conversationId, one])),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 25, size: 'max' }), async (steps) => {
      const store = new Map();
      const [running, fresh] = [inventoryOver(store), inventoryOver(store)];
      for (const [path, now, heardOf] of steps) {
        if (now) store.set(path, now);
        else store.delete(path);
        await running.inventory.refresh(heardOf);
      }
      for (const path of paths) await running.inventory.refresh([path]);
      await fresh.inventory.refresh(paths);
      expect(byId(running.usage())).toEqual(byId(fresh.usage()));
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('evictionOf', () => {
  const used = (number: number, usedAt: number, more: Partial<Member> = {}): Member => ({
    ...{ file: row(number), usedAt, readAt: 0, keep: undefined, isBusy: false, ...more },
  });
  const judge = (family: Member[], moment = {}) => {
    const going = evictionOf(id(1), family, { needsRoom: true, settledAt: 50, spared: undefined, ...moment });
    return typeof going === 'string' ? going : going.map((file) => Number(file.id));
  };

  it('takes the unwanted even under the limit, and others only over it', () => {
    expect(judge([used(1, 40, { keep: 'never' })], { needsRoom: false })).toEqual([1]);
    expect(judge([used(1, 40)], { needsRoom: false })).toBe('kept');
    expect(judge([used(1, 40)])).toEqual([1]);
  });

  it('spares what may still be in use', () => {
    expect(judge([used(1, 60, { keep: 'never' })], { needsRoom: false })).toBe('in-use');
    expect(judge([used(1, 60)], { spared: id(1) })).toBe('in-use');
    expect(judge([used(1, 10, { readAt: 60 })])).toBe('in-use');
    expect(judge([used(1, 20), used(2, 10, { isBusy: true })])).toBe('in-use');
  });

  it('takes files that share their bytes together, at the turn of the one used last, or not at all', () => {
    expect(judge([used(1, 40), used(2, 10)])).toEqual([1, 2]);
    expect(judge([used(1, 10), used(2, 40)])).toBe('kept');
    expect(judge([used(1, 40), used(2, 10, { file: undefined })])).toBe('kept');
  });
});

it.each([
  ['a file with a row', pathOf(1), row(1), false, false],
  ['its part file', pathOf(1, '.bin.part'), row(1), false, false],
  ['its edited copy', pathOf(1, '-edited-1.bin'), row(1), true, true],
  ['a file with the id of a row, but not its path', pathOf(1, '.txt'), row(1), false, true],
  ['a file that is being sent', pathOf(1), undefined, true, false],
  ['a file with no row', pathOf(1), undefined, false, true],
])('judges whether %s is unclaimed', (_, path, its, recent, unclaimed) =>
  expect(entryOf({ path, row: its, file: { path, size: 1, recent } })).toMatchObject({ unclaimed }),
);

it('finds a file that a deleted revision made longer, but not one whose bytes a relative may need', () => {
  const member = (family: string, path: string, its?: Attachment) => ({
    path,
    row: its,
    file: { path, family, size: 30 },
  });
  const sightings = [
    ...[member('a', pathOf(1), row(1, { size: 10 })), member('a', pathOf(2), row(2, { size: 20 }))],
    ...[member('b', pathOf(3), row(3, { size: 10 })), member('b', `${pathOf(4)}.part`, row(4, { state: 'wanted' }))],
    ...[member('c', pathOf(5), row(5, { size: 10 })), member('c', pathOf(6))],
    member('d', pathOf(7), row(7, { size: 10, state: 'offered' })),
  ];
  expect(overgrown(sightings)).toEqual(
    [1, 2].map((number) => ({ relativePath: pathOf(number), size: 20, members: 2 })),
  );
});
