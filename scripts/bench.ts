import { main, typescript } from './lib/commands';
import { BENCH_NEEDS } from './lib/system-packages';
import { runOnTestRig } from './lib/test-rig';

await main((args) => runOnTestRig(typescript('bench/main.ts', ...args), { needs: BENCH_NEEDS, baselines: true }));
