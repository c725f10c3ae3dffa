import { parseArgs } from 'node:util';
import { main, tool } from './lib/commands';
import { TEST_NEEDS } from './lib/system-packages';
import { runOnTestRig } from './lib/test-rig';

await main((args) => {
  const { values } = parseArgs({
    args,
    options: { seed: { type: 'string', default: '1' }, faults: { type: 'string', default: '200' } },
  });
  if (!/^\d+$/.test(values.faults)) throw new Error('--faults takes a whole number.');
  Object.assign(process.env, { FERRY_SOAK_SEED: values.seed, FERRY_SOAK_FAULTS: values.faults });
  return runOnTestRig(tool('@playwright/test', 'playwright', 'test', 'system/soak.spec.ts'), { needs: TEST_NEEDS });
});
