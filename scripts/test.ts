import { main } from './lib/commands';
import { Scoreboard } from './lib/scoreboard';
import { TEST_NEEDS } from './lib/system-packages';
import { prepareTestRig } from './lib/test-rig';
import { playwright, staticChecks, vitest } from './lib/test-steps';

await main(async (args) => {
  if (args.length > 0) throw new Error('npm test takes no arguments. For some tests, use test:unit or test:e2e.');
  const board = new Scoreboard('test');
  // The static checks need no system package, so they run while a fresh machine is being set up.
  const [rig] = await Promise.all([
    board.setUp(() => prepareTestRig({ needs: TEST_NEEDS })),
    staticChecks(board, { cached: false }),
  ]);
  await board.step('test:unit', () => vitest('unit'));
  await board.step('scenarios', () => vitest('scenarios'));
  if (rig) await board.step('test:e2e', () => playwright('main', rig));
  return board.finish();
});
