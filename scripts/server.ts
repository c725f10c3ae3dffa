import { buildTargets, SERVER_TARGETS } from './lib/build-targets';
import { main, run } from './lib/commands';
import { build } from './lib/incremental-build';
import { inCheckout, invokedFrom } from './lib/locations';

await main(async (args) =>
  (await build(SERVER_TARGETS))
    ? run([process.execPath, inCheckout(buildTargets.server.output), ...args], { cwd: invokedFrom })
    : 1,
);
