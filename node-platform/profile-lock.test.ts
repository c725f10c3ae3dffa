import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { lockProfile, makeProfileFolder } from './profile-lock';
import { temporaryFolder } from './testing/temporary-folder';

const built = mkdtempSync(join(tmpdir(), 'ferry-lock-'));
const holder = join(built, 'holder.mjs');
beforeAll(async () => {
  const entryPoints = ['node-platform/testing/lock-holder.ts'];
  await build({
    entryPoints,
    outfile: holder,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['better-sqlite3'],
  });
  symlinkSync(resolve('node_modules'), join(built, 'node_modules'), 'junction');
});
afterAll(() => rmSync(built, { recursive: true }));

async function otherProcess(folder: string, wrapper: string[] = []) {
  const [program, ...args] = [...wrapper, process.execPath, holder, folder];
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = once(child, 'exit');
  const kill = () => (child.kill('SIGKILL'), ended);
  onTestFinished(async () => void (await kill()));
  const [said] = await once(createInterface(child.stdout), 'line');
  return { said, kill };
}

const lock = (folder: string) => lockProfile(folder, (message) => expect.fail(message));
const inUse = (folder: string) => `Another Ferry is using the profile in ${folder}. Quit it, or use another profile.`;

it('keeps a second process out until the first is killed', async () => {
  const folder = temporaryFolder();
  const first = await otherProcess(folder);
  expect(first.said).toBe('locked');
  expect(() => lock(folder)).toFailSaying(inUse(folder));
  await first.kill();
  lock(folder)();
  expect(readdirSync(folder)).toEqual(['profile.lock']);
});

it('still holds after refusing its own process, and lets go when asked', async () => {
  const folder = temporaryFolder();
  const unlock = lock(folder);
  expect(() => lock(folder)).toFailSaying(inUse(folder));
  expect((await otherProcess(folder)).said).toBe(inUse(folder));
  unlock();
  expect((await otherProcess(folder)).said).toBe('locked');
});

it.each([
  ['rubbish', 'x'.repeat(5000)],
  ['the start of a database', `SQLite format 3\0${'\x10\0\x01\x01\0\x40\x20\x20'.padEnd(200, '\x07')}`],
])('mends a lock file that holds %s', async (_, text) => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'profile.lock'), text);
  const unlock = lock(folder);
  expect((await otherProcess(folder)).said).toBe(inUse(folder));
  unlock();
});

it('goes on without a lock file that cannot be mended, and logs that', async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'profile.lock'));
  expect((await otherProcess(folder)).said).toBe('The profile is open without its lock');
});

it('says why a folder cannot be made', () => {
  const file = join(temporaryFolder(), 'file');
  writeFileSync(file, '');
  expect(() => makeProfileFolder(file)).toFailSaying(`its profile in ${file}: a file has that name.`);
});

describe.runIf(process.platform === 'linux')('on a disk that', () => {
  /** Runs a command with a small disk of its own at `folder`. */
  const onDisk = (folder: string, options: string, prepare = ':') => {
    const script = `mount -t tmpfs -o ${options} none "$0" || exit; ${prepare} 2>/dev/null; exec "$@"`;
    return ['unshare', '--map-root-user', '--mount', 'sh', '-c', script, folder];
  };

  it('is full, it locks', async () => {
    const folder = temporaryFolder();
    const { said } = await otherProcess(folder, onDisk(folder, 'size=64k', 'head -c 1M /dev/zero >"$0/filler"'));
    expect(said).toBe('locked');
  });

  it('is read-only, it says so', async () => {
    const folder = temporaryFolder();
    expect((await otherProcess(folder, onDisk(folder, 'ro'))).said).toContain(`${folder}: that disk is read-only.`);
  });

  it('came from a backup with read-only files, it locks', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'profile.lock'), '', { mode: 0o400 });
    // Root may write to anything, so both processes are an ordinary user who owns the file.
    const asOwner = ['unshare', '--map-user=1000', '--map-group=1000'];
    expect((await otherProcess(folder, asOwner)).said).toBe('locked');
    expect((await otherProcess(folder, asOwner)).said).toBe(inUse(folder));
  });

  it.each(['ENOLCK', 'ENOSYS'])('answers every lock with %s, it does not blame another Ferry', async (code) => {
    const folder = temporaryFolder();
    const library = join(built, `${code}.so`);
    const input = `#include <dlfcn.h>
      #include <errno.h>
      extern "C" int fcntl64(int file, int command, long argument) {
        if (command == 5 || command == 6) return errno = ${code}, -1; // F_GETLK and F_SETLK
        return ((int (*)(int, int, long))dlsym(RTLD_NEXT, "fcntl64"))(file, command, argument);
      }
      extern "C" int fcntl(int file, int command, long argument) { return fcntl64(file, command, argument); }`;
    execFileSync('g++', ['-shared', '-fPIC', '-x', 'c++', '-o', library, '-'], { input });
    const { said } = await otherProcess(folder, ['env', `LD_PRELOAD=${library}`]);
    expect(said).toContain(`The disk that holds ${folder} can't lock files`);
  });
});
