import { capture, main, tool } from './lib/commands';
import { BENCH_NEEDS, SYSTEM_NEEDS, TEST_NEEDS } from './lib/system-packages';
import { runOnTestRig } from './lib/test-rig';

await main(async (args) => {
  const playwright = tool('@playwright/test', 'playwright', 'test', ...args);
  // Only what the chosen tests need is prepared. If they cannot be listed, the run itself says why.
  const chosen = await capture([...playwright, '--list', '--reporter=list']).catch(() => '');
  const baselines = /system.benchmarks/.test(chosen);
  const systemNeeds = baselines ? BENCH_NEEDS : SYSTEM_NEEDS;
  return runOnTestRig(playwright, {
    needs: chosen.includes('[system]') ? systemNeeds : TEST_NEEDS,
    released: /system.released-/.test(chosen),
    baselines,
  });
});
