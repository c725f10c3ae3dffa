import { expect, it } from 'vitest';
import { runTarget } from './run-target';
import { targets } from './targets';

it.each(Object.entries(targets))('%s survives a second of mutations', async (name, parser) => {
  const { accepted } = await runTarget(name, parser, { seed: 1, seconds: 1 });
  // Mutations that are all refused at the door would test nothing behind it.
  expect(accepted).toBeGreaterThan(0);
});
