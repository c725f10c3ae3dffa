import { cp, mkdir, rename } from 'node:fs/promises';
import path from 'node:path';
import { capture, npm, succeeds } from './commands';
import { checkout, inCheckout, inUserCache } from './locations';
import { readManifest } from './manifest';
import { cached } from './user-cache';

/** The release whose apps, servers, relays and stored data must keep working with this checkout's. */
const RELEASED_COMMIT = '303ea86283b6a9fb4d7f39ef6d4bfa1c99cb81ea';
const SQLITE = 'node_modules/better-sqlite3';

/** Builds the released version from git history, once, and resolves to a folder with its package.json and dist/. */
export function prepareReleasedBuild(): Promise<string> {
  const name = `released-${RELEASED_COMMIT.slice(0, 7)}-sqlite-${readManifest(inCheckout(SQLITE)).version}`;
  return cached(name, async (scratch) => {
    const source = await exportCommit(checkout, RELEASED_COMMIT, scratch);
    console.log(`Building the released version into ${inUserCache()} (once).`);
    // What its lockfile shares with this checkout's comes from npm's cache, with no download.
    const flags = ['--include=dev', '--ignore-scripts', '--prefer-offline', '--no-audit', '--loglevel=error'];
    await capture(npm('ci', '--prefix', source, ...flags), { cwd: source });
    await capture([process.execPath, '--import', 'tsx', 'scripts/build.ts'], { cwd: source });

    const app = path.join(scratch, 'app');
    await mkdir(app);
    for (const kept of ['package.json', 'dist']) await rename(path.join(source, kept), path.join(app, kept));
    // The one library that is not bundled. It runs on this checkout's Electron, and must match that one's binding.
    await cp(inCheckout(SQLITE), path.join(app, SQLITE), { recursive: true });
    return app;
  });
}

/** Writes a commit's files into a new folder under `scratch`, and resolves to that folder. */
export async function exportCommit(repository: string, commit: string, scratch: string): Promise<string> {
  if (!(await succeeds(['git', '-C', repository, 'cat-file', '-e', `${commit}^{commit}`]))) {
    throw new Error(
      `The released version is built from commit ${commit.slice(0, 7)}, which is not in this checkout's history. ` +
        'In a shallow clone, run `git fetch --unshallow`. In a copy with no history, clone the repository instead.',
    );
  }
  const [archive, source] = [path.join(scratch, 'source.tar'), path.join(scratch, 'source')];
  await mkdir(source);
  await capture(['git', '-C', repository, 'archive', '--output', archive, commit]);
  await capture(['tar', '--extract', '--no-same-owner', '--file', archive], { cwd: source });
  return source;
}
