import { run, succeeds, type Command } from './commands';
import { findElectron } from './electron-runtime';
import { build } from './incremental-build';
import { inCheckout } from './locations';
import { ensurePackages, TEST_NEEDS, type Needs } from './system-packages';
import { utf8Locale } from './utf8-locale';

/** Builds, then runs a command that drives the real app: on a virtual display and cut off from the network. */
export async function runOnTestRig(command: Command, needs: Needs = TEST_NEEDS): Promise<number> {
  await ensurePackages(needs);
  if (!(await build())) return 1;
  const electron = await findElectron({ allowFallback: process.env.FERRY_ELECTRON_FALLBACK !== '0' });
  if (electron.kind === 'unavailable') throw new Error(electron.reason);

  return run(await isolated(onVirtualDisplay(command)), {
    env: { ...process.env, ...utf8Locale(process.env), FERRY_TEST_ELECTRON: electron.executable },
  });
}

function onVirtualDisplay(command: Command): Command {
  if (process.platform !== 'linux') return command;
  // Electron would prefer the desktop's Wayland session to the virtual display.
  const x11Only = ['-u', 'WAYLAND_DISPLAY', 'XDG_SESSION_TYPE=x11'];
  return ['env', ...x11Only, 'xvfb-run', '--auto-servernum', '--server-args=-screen 0 1920x1080x24', ...command];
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
