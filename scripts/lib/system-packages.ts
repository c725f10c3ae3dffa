import { existsSync } from 'node:fs';
import { capture, run, succeeds } from './commands';
import { findChromium, findProgram } from './programs';

/** Debian packages, each with a way to tell whether this computer has what it provides, from whatever source. */
export type Needs = Record<string, (libraries: string) => boolean>;

const program = (name: string) => (): boolean => findProgram(name) !== undefined;
const library = (name: string) => (libraries: string) => libraries.includes(name);

export const ELECTRON_NEEDS: Needs = {
  'libgtk-3-0': library('libgtk-3.so.0'),
  libnss3: library('libnss3.so'),
  libasound2: library('libasound.so.2'),
  libgbm1: library('libgbm.so.1'),
};

/** To build the released version, and to compile SQLite for the fallback runtime. */
export const PREPARATION_NEEDS: Needs = {
  git: program('git'),
  'g++': program('g++'),
  make: program('make'),
  python3: program('python3'),
};

export const UNIT_NEEDS: Needs = {
  git: program('git'),
  iproute2: program('ip'),
  unzip: program('unzip'),
};

export const TEST_NEEDS: Needs = {
  ...UNIT_NEEDS,
  ...PREPARATION_NEEDS,
  ...ELECTRON_NEEDS,
  xvfb: program('xvfb-run'),
  xauth: program('xauth'),
  'fonts-dejavu-core': () => existsSync('/usr/share/fonts/truetype/dejavu') || !findProgram('apt-get'),
  chromium: () => findChromium() !== undefined,
  procps: program('ps'),
  ffmpeg: program('ffmpeg'),
};

export const SYSTEM_NEEDS: Needs = {
  ...TEST_NEEDS,
  nftables: program('nft'),
  coturn: program('turnserver'),
  'redis-server': program('redis-server'),
  'xdg-utils': program('xdg-open'),
};

export const BENCH_NEEDS: Needs = {
  ...SYSTEM_NEEDS,
  'vde-switch': program('vde_switch'),
  'vde-wirefilter': program('wirefilter'),
  ethtool: program('ethtool'),
  rsync: program('rsync'),
  'openssh-server': program('sshd'),
  'magic-wormhole': program('wormhole'),
  'python3-magic-wormhole-mailbox-server': () => existsSync('/usr/lib/python3/dist-packages/wormhole_mailbox_server'),
};

// Debian starts these as system services, open to the network. The tests start their own copies.
const SERVICES: Record<string, string> = { coturn: 'coturn', 'redis-server': 'redis-server', 'openssh-server': 'ssh' };

export async function missingPackages(needs: Needs): Promise<string[]> {
  if (process.platform !== 'linux') return [];
  const libraries = await capture([findProgram('ldconfig') ?? 'ldconfig', '-p']);
  return Object.entries(needs).flatMap(([name, isPresent]) => (isPresent(libraries) ? [] : [name]));
}

export async function installAdvice(packages: string[]): Promise<string> {
  return findProgram('apt-get')
    ? `Install them with:\n\n  sudo sh -c '${await installScript(packages)}'\n`
    : `Install your distribution's equivalents of: ${packages.join(' ')}`;
}

/** Installs what is missing when run as root; otherwise fails with the one command to run. */
export async function ensurePackages(needs: Needs): Promise<void> {
  const missing = await missingPackages(needs);
  if (missing.length === 0) return;
  if (process.getuid?.() !== 0 || !findProgram('apt-get')) {
    throw new Error(`Some system packages are missing. ${await installAdvice(missing)}`);
  }
  console.log(`Installing system packages: ${missing.join(' ')}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  if ((await run(['sh', '-c', await installScript(missing)], { env })) !== 0) {
    throw new Error('The system packages could not be installed. apt-get gives the reason above.');
  }
}

async function installScript(packages: string[]): Promise<string> {
  // Debian 13 and Ubuntu 24.04 renamed some libraries, and there the old name of this one is ambiguous.
  const renamed = await succeeds(['apt-cache', 'show', 'libasound2t64']);
  const names = packages.map((name) => (name === 'libasound2' && renamed ? 'libasound2t64' : name));
  const services = existsSync('/run/systemd/system') ? packages.flatMap((name) => SERVICES[name] ?? []) : [];
  const install = `apt-get update -qq; apt-get install -qq --no-install-recommends ${names.join(' ')}`;
  return services.length > 0 ? `${install} && systemctl disable --now ${services.join(' ')}` : install;
}
