import { main } from './lib/commands';
import { Scoreboard } from './lib/scoreboard';
import { BENCH_NEEDS } from './lib/system-packages';
import { prepareTestRig } from './lib/test-rig';
import { playwright, simulate, vitest } from './lib/test-steps';

await main(async (args) => {
  if (args.length > 0) throw new Error('test:system takes no arguments. For some tests, use test:unit or test:e2e.');
  const board = new Scoreboard('system');
  const rig = await board.setUp(() => prepareTestRig({ needs: BENCH_NEEDS, released: true, baselines: true }));
  await board.step('*.system.test.ts', () => vitest('system'));
  // Seed 1 runs with the unit tests.
  await simulate(board, { seed: 2, faults: 400, workers: 2 });
  if (rig) await board.step('e2e/system', () => playwright('system', rig));
  return board.finish();
});
