import { run, succeeds, type Command } from './commands';
import { findElectron } from './electron-runtime';
import { build } from './incremental-build';
import { inCheckout } from './locations';
import { ensurePackages, TEST_NEEDS, type Needs } from './system-packages';
import { utf8Locale } from './utf8-locale';

/** Each of several runs at once has a `seat`, from 0, so that they do not reach for the same display. */
export type TestRig = (command: Command, options?: { seat?: number; env?: NodeJS.ProcessEnv }) => Promise<number>;

/** Builds, and gives a way to run commands that drive the real app: on a virtual display and cut off from the network. */
export async function prepareTestRig(needs: Needs = TEST_NEEDS): Promise<TestRig> {
  await ensurePackages(needs);
  if (!(await build())) throw new Error('The build failed.');
  const electron = await findElectron({ allowFallback: process.env.FERRY_ELECTRON_FALLBACK !== '0' });
  if (electron.kind === 'unavailable') throw new Error(electron.reason);

  return async (command, { seat = 0, env } = {}) =>
    run(await isolated(onVirtualDisplay(command, seat)), {
      env: { ...process.env, ...utf8Locale(process.env), ...env, FERRY_TEST_ELECTRON: electron.executable },
    });
}

export async function runOnTestRig(command: Command, needs?: Needs): Promise<number> {
  return (await prepareTestRig(needs))(command);
}

function onVirtualDisplay(command: Command, seat: number): Command {
  if (process.platform !== 'linux') return command;
  // Electron would prefer the desktop's Wayland session to the virtual display.
  const x11Only = ['-u', 'WAYLAND_DISPLAY', 'XDG_SESSION_TYPE=x11'];
  const display = [`--server-num=${99 + 50 * seat}`, '--auto-servernum', '--server-args=-screen 0 1920x1080x24'];
  return ['env', ...x11Only, 'xvfb-run', ...display, ...command];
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
