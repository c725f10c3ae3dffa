import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { main } from './lib/commands';
import { Scoreboard } from './lib/scoreboard';
import { simulate } from './lib/test-steps';

await main(async (args) => {
  const { values } = parseArgs({
    args,
    options: { seed: { type: 'string', default: '1' }, faults: { type: 'string', default: '10000' } },
  });
  for (const name of ['seed', 'faults'] as const)
    if (!/^[1-9]\d*$/.test(values[name])) throw new Error(`--${name} takes a whole number from 1.`);
  const board = new Scoreboard('simulate');
  await simulate(board, { seed: Number(values.seed), faults: Number(values.faults), workers: availableParallelism() });
  return board.finish();
});
