import { expect, it } from 'vitest';
import { rowLengths } from './photo-grid';

it('fills every row of a grid, and leaves no photo alone in one', () => {
  expect(rowLengths(7, 3)).toEqual([2, 2, 2, 2, 3, 3, 3]);
  for (const longest of [3, 4]) {
    for (let count = 2; count <= 12; count++) {
      const lengths = rowLengths(count, longest);
      expect(lengths).toHaveLength(count);
      expect(lengths.filter((length) => length < 2 || length > longest)).toEqual([]);
      expect(lengths.reduce((rows, length) => rows + 1 / length, 0)).toBeCloseTo(Math.ceil(count / longest));
    }
  }
});
