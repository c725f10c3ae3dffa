import { main, tool } from './lib/commands';
import { runOnTestRig } from './lib/test-rig';

await main((args) => runOnTestRig(tool('@playwright/test', 'playwright', 'test', ...args)));
