import { run, succeeds, type Command } from './commands';
import { findElectron } from './electron-runtime';
import { build } from './incremental-build';
import { inCheckout } from './locations';
import { prepareReleasedBuild } from './released-build';
import { ensurePackages, missingPackages, PREPARATION_NEEDS, type Needs } from './system-packages';
import { prepareUdxBaselines } from './udx-baselines';
import { utf8Locale } from './utf8-locale';
import { onVirtualDisplay } from './virtual-display';

/** Runs a command that drives the real app, on a virtual display and cut off from the network. Gives its exit code. */
export type TestRig = (command: Command, env?: NodeJS.ProcessEnv) => Promise<number>;

export interface RigOptions {
  needs: Needs;
  /** Whether to build the released version too. */
  released?: boolean;
  /** Whether to install the benchmarks' baselines from npm too. */
  baselines?: boolean;
}

/** Installs, downloads and builds all at once, since on a fresh machine each of them is slow. */
export async function prepareTestRig({ needs, released = false, baselines = false }: RigOptions): Promise<TestRig> {
  const hasTools = (await missingPackages(PREPARATION_NEEDS)).length === 0;
  const packages = ensurePackages(needs);
  const tools = hasTools ? Promise.resolve() : packages;
  const [electron, releasedBuild, built] = await Promise.all([
    tools.then(() => findElectron({ allowFallback: process.env.FERRY_ELECTRON_FALLBACK !== '0' })),
    released ? tools.then(prepareReleasedBuild) : undefined,
    build(),
    packages,
    baselines && prepareUdxBaselines(),
  ]);
  if (!built) throw new Error('The build failed.');
  if (electron.kind === 'unavailable') throw new Error(electron.reason);

  const provided = { FERRY_TEST_ELECTRON: electron.executable, FERRY_TEST_RELEASED: releasedBuild };
  return async (command, env) =>
    run(await isolated(onVirtualDisplay(command)), {
      env: { ...process.env, ...utf8Locale(process.env), ...env, ...provided },
    });
}

export async function runOnTestRig(command: Command, options: RigOptions): Promise<number> {
  return (await prepareTestRig(options))(command);
}

/** In a network of its own where that is permitted, so that no packet can leave this computer. */
export async function isolated(command: Command): Promise<Command> {
  if (process.platform !== 'linux') return command;
  const asRoot = process.getuid?.() === 0 ? [] : ['--map-root-user'];
  const isolation: Command = ['unshare', ...asRoot, '--net', '--mount', 'sh', inCheckout('scripts/isolate.sh')];
  if (await succeeds([...isolation, 'true'])) return [...isolation, ...command];
  console.log('Network namespaces are not permitted here: running on loopback without one. Tests that need them fail.');
  return command;
}
