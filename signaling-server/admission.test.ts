import { expect, it } from 'vitest';
import { Admission, type Ticket } from './admission';
import { DEFAULT_LIMITS } from './server-limits';

it('slows an address that reconnects in a loop, until it has waited', () => {
  const admission = new Admission({ ...DEFAULT_LIMITS, maxConnectionsPerAddress: 10 });
  for (let n = 0; n < 60; n++) (admission.admit('a', 0) as Ticket).release();
  admission.forgetIdle(0);
  expect(admission.admit('a', 0)).toMatchObject({ code: 'rate-limited' });
  expect(admission.admit('b', 0)).toHaveProperty('release');
  expect(admission.admit('a', 1000)).toHaveProperty('release');
});

it('remembers what an address has sent across connections, and forgets it once repaid', () => {
  const admission = new Admission({ ...DEFAULT_LIMITS, framesPerSecond: 1 });
  const visit = (now: number) => {
    admission.forgetIdle(now);
    const ticket = admission.admit('a', now) as Ticket;
    ticket.release();
    return ticket.frames;
  };
  const frames = visit(0);
  expect(frames.take(32 * 200, 0)).toBe(true);
  expect(visit(10_000).take(321, 10_000)).toBe(false);
  expect(visit(200_000)).not.toBe(frames);
});
