import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { sortOut } from './store-listing';

const id = (number: number) => number.toString(16).padStart(32, '0');
const BUCKET = `server/${id(99)}/files`;

it('finds leftovers, and leaves whole files, edits, originals, paused downloads and strangers alone', () => {
  const names = [`${id(1)}.bin`, `${id(2)}.part`, `${id(3)}.bin.part`, `${id(4)}.bin.part`, `${id(5)}-edited-1.bin`];
  const notes = [`${id(1)}.bin.hashes`, `${id(2)}.hashes`, `${id(3)}.bin.progress`, `${id(6)}.bin.origin`];
  const { paths, leftovers } = sortOut(BUCKET, [...names, 'notes.txt'], [...notes, `${id(7)}.bin.progress`]);
  expect(leftovers).toEqual([4, 7].map((number) => `${BUCKET}/${id(number)}.bin`));
  expect(paths.toSorted()).toEqual(
    [...[...names, `${id(6)}.bin`].map((name) => `${BUCKET}/${name}`), ...leftovers].sort(),
  );
});

it('never names a leftover whose removal would take a whole file', () => {
  const name = (...endings: string[]) =>
    fc.tuple(fc.constantFrom(id(1), id(2)), fc.constantFrom('', '.bin', '.part'), fc.constantFrom(...endings));
  fc.assert(
    fc.property(
      fc.array(name('', '.part', '~', '~~')),
      fc.array(name('.hashes', '.progress', '.source')),
      (files, notes) => {
        const whole = files.filter(([, , ending]) => ending === '').map((parts) => `${BUCKET}/${parts.join('')}`);
        const { leftovers } = sortOut(BUCKET, ...[files, notes].map((all) => all.map((parts) => parts.join(''))));
        expect(leftovers.flatMap((path) => [path, `${path}.part`]).filter((path) => whole.includes(path))).toEqual([]);
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
