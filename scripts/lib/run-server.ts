import { buildTargets, SERVER_TARGETS } from './build-targets';
import { main, run } from './commands';
import { build } from './incremental-build';
import { inCheckout, invokedFrom } from './locations';

/** Builds what is stale, then runs one of the two servers with this script's arguments. */
export async function runServer(target: 'server' | 'relay'): Promise<void> {
  await main(async (args) =>
    (await build(SERVER_TARGETS))
      ? run([process.execPath, inCheckout(buildTargets[target].output), ...args], { cwd: invokedFrom })
      : 1,
  );
}
