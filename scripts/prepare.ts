import { existsSync } from 'node:fs';
import { mkdir, realpath, unlink } from 'node:fs/promises';
import path from 'node:path';
import { SERVER_TARGETS } from './lib/build-targets';
import { main } from './lib/commands';
import { build } from './lib/incremental-build';
import { checkout } from './lib/locations';
import { readManifest } from './lib/manifest';

/**
 * For `npm install --global GIT_URL`, npm prepares a temporary clone with a nested install that inherits --global, and
 * so turns the destination into a link to that clone. It then unpacks through the link, deletes the clone, and reports
 * success. Putting the folder back lets the package land where it should.
 */
async function undoLinkToTemporaryClone(): Promise<void> {
  const prefix = process.env.npm_config_global_prefix;
  if (!prefix || !/_cacache[\\/]tmp[\\/]git-clone/.test(checkout)) return;
  const lib = process.platform === 'win32' ? '' : 'lib';
  const destination = path.join(prefix, lib, 'node_modules', readManifest(checkout).name);
  if (!existsSync(destination) || (await realpath(destination)) !== checkout) return;
  await unlink(destination);
  await mkdir(destination);
}

await main(async () => {
  if (!(await build(SERVER_TARGETS))) return 1;
  await undoLinkToTemporaryClone();
  return 0;
});
