import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { MIB } from '../../../../shared-kernel/limits';
import { race, startRace } from './lane-race';

/** Rates are in MiB a second. */
function run(roundTripMs: number, tcp: number, udp: number) {
  let state = startRace(roundTripMs);
  let ms = 0;
  for (; state.phase !== 'over' && ms < 10_000; ms += 250) {
    const bytes = { tcp: (tcp * MIB) / 4, udp: state.phase === 'tcp-alone' ? 0 : (udp * MIB) / 4 };
    state = race(state, { elapsedMs: 250, bytes });
  }
  return { loser: state.loser, ms };
}

it('keeps the clearly faster lane, within three seconds', () => {
  const rate = fc.integer({ min: 1, max: 60 });
  const property = fc.property(fc.nat(300), rate, rate, (roundTripMs, tcp, udp) => {
    fc.pre(Math.max(tcp / udp, udp / tcp) > 1.2);
    const { loser, ms } = run(roundTripMs, tcp, udp);
    return loser === (tcp < udp ? 'tcp' : 'udp') && ms <= 3000;
  });
  fc.assert(property, { seed: 1 });
});

it('keeps TCP in a tie', () => {
  expect(run(50, 10, 10.5).loser).toBe('udp');
});

it('never lets UDP take the processor from a fast TCP lane on a short link', () => {
  expect(run(1, 300, 50)).toEqual({ loser: 'udp', ms: 250 });
});

it('decides nothing while nothing arrives', () => {
  expect(run(50, 0, 0).loser).toBeUndefined();
});
