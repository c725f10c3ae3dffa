import { expect, it } from 'vitest';
import { runTarget } from './run-target';

it('names a failing case, which fails again by itself', async () => {
  const faulty = { invariant: '', generate: (random) => random(50), check: (n) => n > 0 || JSON.parse('{') };
  const { message } = await runTarget('faulty', faulty, { seed: 3, seconds: 10 }).catch((error) => error);
  const from = Number(/--seed 3 --from (\d+) --seconds 0 faulty/.exec(message)[1]);
  await expect(runTarget('faulty', faulty, { seed: 3, seconds: 0, from })).rejects.toFailSaying('Input: 0');
});
