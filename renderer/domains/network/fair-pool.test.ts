import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { FairPool } from './fair-pool';

it('never overfills, and settles on equal shares among those who want more', () => {
  const wishes = fc.array(fc.integer({ min: 1, max: 12 }), { minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 30 }), wishes, (places, wanted) => {
      const pool = new FairPool(places);
      const held = wanted.map(() => 0);
      const sum = (counts: number[]) => counts.reduce((a, b) => a + b);
      const ask = (owner: number) =>
        held[owner]! < wanted[owner]! && pool.take(`${owner}`, { worth: () => 1, evict: () => held[owner]!-- });
      const round = () => {
        for (const owner of held.keys()) while (ask(owner)) held[owner]!++;
        expect(sum(held)).toBe(Math.min(places, sum(wanted)));
        return [...held];
      };
      const [, settled, later] = [round(), round(), round()];
      expect(later).toEqual(settled);
      for (const [owner, count] of held.entries())
        if (count < wanted[owner]!) expect(count).toBeGreaterThanOrEqual(Math.max(...held) - 1);
    }),
    { seed: 1 },
  );
});

it('evicts what is worth least, and frees its place only once', () => {
  const pool = new FairPool(3);
  const evicted: number[] = [];
  const take = (owner: string, worth: number) =>
    pool.take(owner, { worth: () => worth, evict: () => evicted.push(worth) });
  const [, release] = [5, 1, 9].map((worth) => take('a', worth));
  expect(take('b', 1)).toBeDefined();
  release!();
  expect([evicted, take('b', 1)]).toEqual([[1], undefined]);
});
