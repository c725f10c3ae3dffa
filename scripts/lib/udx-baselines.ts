import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { capture, npm } from './commands';
import { inUserCache } from './locations';
import { cached } from './user-cache';

const DEPENDENCIES = { hypercore: '11', '@hyperswarm/secret-stream': '6', 'udx-native': '1' };
/** A folder of the user's cache. */
export const UDX_BASELINES = 'baselines-hypercore-11';

/** What the UDP lane is compared with. A benchmark has no network, so this is done before it starts. */
export function prepareUdxBaselines(): Promise<string> {
  return cached(UDX_BASELINES, async (scratch) => {
    console.log(`Installing Hypercore into ${inUserCache()} (once).`);
    const folder = path.join(scratch, 'baselines');
    await mkdir(folder);
    await writeFile(path.join(folder, 'package.json'), JSON.stringify({ private: true, dependencies: DEPENDENCIES }));
    await capture(npm('install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--loglevel=error'), {
      cwd: folder,
    });
    return folder;
  });
}
