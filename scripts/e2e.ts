import { capture, main, tool } from './lib/commands';
import { SYSTEM_NEEDS, TEST_NEEDS } from './lib/system-packages';
import { runOnTestRig } from './lib/test-rig';

await main(async (args) => {
  const playwright = tool('@playwright/test', 'playwright', 'test', ...args);
  // Only what the chosen tests need is prepared. If they cannot be listed, the run itself says why.
  const chosen = await capture([...playwright, '--list', '--reporter=list']).catch(() => '');
  return runOnTestRig(playwright, {
    needs: chosen.includes('[system]') ? SYSTEM_NEEDS : TEST_NEEDS,
    released: /system.released-/.test(chosen),
  });
});
