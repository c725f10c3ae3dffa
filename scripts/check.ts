import { main } from './lib/commands';
import { Scoreboard } from './lib/scoreboard';
import { ensurePackages, UNIT_NEEDS } from './lib/system-packages';
import { staticChecks, vitest } from './lib/test-steps';

await main(async (args) => {
  if (args.length > 0) throw new Error('npm run check takes no arguments. For some tests, use test:unit.');
  const board = new Scoreboard('check');
  await board.setUp(() => ensurePackages(UNIT_NEEDS));
  await staticChecks(board, { cached: true });
  await board.step('test:unit', () => vitest('unit'));
  return board.finish();
});
