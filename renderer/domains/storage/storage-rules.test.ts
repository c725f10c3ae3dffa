import { describe, expect, it } from 'vitest';
import type { Attachment } from '../../../shared-kernel/records';
import { evictionOrder, type Evictable } from './eviction-order';
import { reconcile } from './reconciliation';
import { usageOf } from './usage';

const id = (number: number) => number.toString(16).padStart(32, '0');
const ROOM = id(100);
const pathOf = (number: number, extension = '.bin', room = ROOM) => `server/${room}/files/${id(number)}${extension}`;
const row = (number: number, fields: Partial<Attachment> = {}) =>
  ({
    ...{ id: id(number), messageId: id(number), conversationId: ROOM, uploaderPeerId: 'ana' },
    ...{ relativePath: pathOf(number), state: 'complete', ...fields },
  }) as Attachment;

it('counts shared bytes once in all, and notes not at all', () => {
  const usage = usageOf([
    { path: pathOf(1), size: 10, family: 'f' },
    { path: pathOf(2, '.bin', id(101)), size: 12, family: 'f' },
    { path: `server/${ROOM}/image/${id(3)}.png.part`, size: 5 },
    { path: `pieces/${pathOf(1)}.hashes`, size: 99 },
  ]);
  expect(usage).toMatchObject({
    bytes: 17,
    conversations: [{ conversationId: ROOM, bytes: 15, byKind: { image: 5, files: 10, video: 0 } }, { bytes: 12 }],
  });
});

describe('evictionOrder', () => {
  const used = (number: number, usedAt: number, keep?: Evictable['keep']) => ({ file: row(number), usedAt, keep });
  const order = (evictable: Evictable[], settledAt: number, families: Record<number, string> = {}) =>
    evictionOrder(
      [1, 2, 3, 4, 5].map((number) => ({ path: pathOf(number), size: 10, family: families[number] })),
      evictable,
      settledAt,
    ).map(
      ({ files, frees, unwanted }) =>
        `${files.map((file) => Number(file.id)).join('+')}:${frees}${unwanted ? '!' : ''}`,
    );

  it('takes the unwanted, then the least recently used, and never what is kept', () => {
    expect(order([used(1, 30), used(2, 20), used(3, 40, 'never'), used(4, 10, 'always')], 50)).toEqual([
      '3:10!',
      '2:10',
      '1:10',
    ]);
  });

  it('spares what may still be in use', () => {
    expect(order([used(1, 30), used(2, 20, 'never'), used(3, 10)], 15)).toEqual(['3:10', '2:10']);
  });

  it('takes files that share their bytes together or not at all', () => {
    expect(order([used(1, 10), used(2, 40), used(3, 20), used(4, 5)], 50, { 1: 'a', 2: 'a', 4: 'b', 5: 'b' })).toEqual([
      '3:10',
      '1+2:10',
    ]);
  });
});

it('finds orphans and missing files, and leaves edits, recent work and unknown conversations alone', () => {
  const paths = [
    ...[pathOf(1), `pieces/${pathOf(1)}.hashes`, `pieces/${pathOf(2)}.origin`, pathOf(4, '.part'), pathOf(5, '.part')],
    ...[pathOf(6), pathOf(7), `${pathOf(8)}.part`, `pieces/${pathOf(9)}.progress`, pathOf(10)],
    ...[pathOf(11, '-edited-1.bin'), `server/${ROOM}/files/notes.txt`, pathOf(12, '.bin', id(101))],
  ];
  const rows = [
    ...[row(1), row(2), row(3), row(4, { relativePath: pathOf(4, ''), state: 'paused' })],
    ...[row(5, { relativePath: pathOf(5, '.part') }), row(6, { state: 'offered', evicted: true })],
  ];
  const listing = { files: paths.map((path) => ({ path, size: 1 })), recent: [pathOf(10)] };
  expect(reconcile(listing, rows, [ROOM])).toEqual({
    overgrown: [],
    orphans: [6, 7, 8, 9].map((n) => pathOf(n)),
    missing: [rows[2]],
  });
});

it('finds a file that a deleted revision made longer, but not one that a revision is still growing', () => {
  const paths = { a: [pathOf(1), pathOf(2)], b: [pathOf(3), `${pathOf(4)}.part`] };
  const files = Object.entries(paths).flatMap(([family, all]) => all.map((path) => ({ path, family, size: 30 })));
  const rows = [
    row(1, { size: 10 }),
    row(2, { size: 20 }),
    row(3, { size: 10 }),
    row(4, { size: 40, state: 'wanted' }),
  ];
  expect(reconcile({ files, recent: [] }, rows, [ROOM]).overgrown).toEqual(
    paths.a.map((relativePath) => ({ relativePath, size: 20, members: 2 })),
  );
});
