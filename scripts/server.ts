import { buildTargets, SERVER_TARGETS } from './lib/build-targets';
import { main, run } from './lib/commands';
import { build } from './lib/incremental-build';

await main(async (args) =>
  (await build(SERVER_TARGETS)) ? run([process.execPath, buildTargets.server.output, ...args]) : 1,
);
