import { main, typescript } from './lib/commands';
import { runOnTestRig } from './lib/test-rig';

await main((args) => runOnTestRig(typescript('bench/main.ts', ...args)));
