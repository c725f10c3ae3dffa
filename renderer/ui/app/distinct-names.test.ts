import { BehaviorSubject } from 'rxjs';
import { expect, it } from 'vitest';
import { distinctNames } from './distinct-names';

const person = (id, name, more = {}) => ({ id, name, fingerprint: id.repeat(8), me: false, ...more });

function follow(rooms) {
  const rooms$ = new BehaviorSubject(rooms);
  const seen = [];
  distinctNames(rooms$).subscribe((names) => seen.push(Object.fromEntries(names)));
  return { rooms$, seen };
}

it('gives names at once, even when there is no conversation', () => {
  expect(follow([]).seen).toEqual([{}]);
});

it('tells apart people who look alike, in any two conversations, for as long as they do', () => {
  const first = { id: 'first', people: [person('1', 'Ana')] };
  const { rooms$, seen } = follow([first]);
  rooms$.next([first, { id: 'second', people: [person('2', 'ana')] }]);
  rooms$.next([first, { id: 'second', people: [person('2', 'Ben')] }]);
  rooms$.next([first]);
  expect(seen).toEqual([{ 1: 'Ana' }, { 1: 'Ana (11111)', 2: 'ana (22222)' }, { 1: 'Ana', 2: 'Ben' }, { 1: 'Ana' }]);
});

it('reads no name in another room when someone types, or when a message moves a room to the top', () => {
  let reads = 0;
  const counted = (id) => Object.defineProperty(person(id, ''), 'name', { get: () => (reads++, `Person ${id}`) });
  const others = Array.from({ length: 200 }, (_, index) => ({ id: `${index}`, people: [counted(`${index}`)] }));
  const { rooms$, seen } = follow([...others, { id: 'busy', people: [person('a', 'Ana')] }]);
  reads = 0;
  const busy = { id: 'busy', people: [person('a', 'Ana', { typing: true })] };
  rooms$.next([...others, busy]);
  rooms$.next([{ ...busy }, ...others]);
  expect(reads).toBe(0);
  expect(seen).toHaveLength(1);
});
