import { BehaviorSubject } from 'rxjs';
import { expect, it } from 'vitest';
import { Arrivals } from './arrivals';

const view = (name, status, position = 0) => ({ status, attachment: { name, position, folder: [] } });
const byCode = (status, count, role = 'receiver') => ({ id: 'one', role, stage: { status }, files: Array(count) });

function arrivalsIn(kind) {
  const [transfers$, views$] = [new BehaviorSubject([]), new BehaviorSubject([])];
  const saved = [];
  const ferry = {
    codes: { transfers$, shapeOf: () => undefined },
    files: { watchMessage: () => views$ },
    exports: { zip: async ({ files }) => saved.push(files.map(({ name }) => name)) },
  };
  const arrivals = new Arrivals(ferry, { kind, saveFile: async ({ name }) => saved.push(name) });
  arrivals.saves().subscribe();
  return { arrivals, transfers$, views$, saved };
}

it('saves a share link’s file once when it is whole, however often its download was begun', () => {
  const { arrivals, views$, saved } = arrivalsIn('browser');
  arrivals.expect('one');
  views$.next([view('a', 'receiving')]);
  arrivals.expect('one');
  expect(saved).toEqual([]);
  views$.next([view('a', 'complete')]);
  views$.next([view('a', 'complete')]);
  expect(saved).toEqual(['a']);
});

it('saves what came by code as one ZIP, once, when the last file is there', () => {
  const { transfers$, views$, saved } = arrivalsIn('browser');
  views$.next([view('a', 'complete')]);
  transfers$.next([byCode('completed', 2)]);
  views$.next([view('b', 'complete', 1), view('a', 'complete')]);
  transfers$.next([byCode('completed', 2)]);
  expect(saved).toEqual([['a', 'b']]);
});

it.each([
  ['on the desktop', 'desktop', byCode('completed', 1)],
  ['of a transfer that failed', 'browser', byCode('failed', 1)],
  ['that was sent', 'browser', byCode('completed', 1, 'sender')],
])('saves nothing %s', (_, kind, transfer) => {
  const { transfers$, views$, saved } = arrivalsIn(kind);
  views$.next([view('a', 'complete')]);
  transfers$.next([transfer]);
  expect(saved).toEqual([]);
});
