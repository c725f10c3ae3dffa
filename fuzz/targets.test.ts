import { expect, it } from 'vitest';
import { runTarget } from './run-target';
import { targets } from './targets';

it.each(Object.entries(targets))('%s survives a second of mutations', async (name, parser) => {
  const { accepted } = await runTarget(name, parser, { seed: 1, seconds: 1 });
  // Mutations that are all refused at the door would test nothing behind it.
  expect(accepted).toBeGreaterThan(0);
});

it('names a failing case, which fails again by itself', async () => {
  const faulty = { invariant: '', generate: (random) => random(50), check: (n) => n > 0 || JSON.parse('{') };
  const { message } = await runTarget('faulty', faulty, { seed: 3, seconds: 10 }).catch((error) => error);
  const from = Number(/--seed 3 --from (\d+) --seconds 0 faulty/.exec(message)[1]);
  await expect(runTarget('faulty', faulty, { seed: 3, seconds: 0, from })).rejects.toFailSaying('Input: 0');
});
