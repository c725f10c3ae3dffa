import { cp, readdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { licenseNotices } from '../lib/license-notices';
import { checkout, inCheckout } from '../lib/locations';
import { readManifest } from '../lib/manifest';
import { addonBinary, PREBUILT_ADDONS } from '../lib/prebuilt-addons';
import { AUTHOR, type Edition } from './edition';

const SQLITE = 'node_modules/better-sqlite3';
const SQLITE_BINDING = `${SQLITE}/prebuilds/${process.platform}-${process.arch}.node`;

/** Gathers all that the app needs at run time, and nothing else. All but SQLite and the UDP lane's binaries is in the bundles. */
export async function stageApp(folder: string, edition: Edition, sqliteBinding?: string): Promise<void> {
  const addons = PREBUILT_ADDONS.map((name) => `node_modules/${addonBinary(name)}`);
  for (const part of ['dist/electron', 'dist/renderer', `${SQLITE}/lib`, `${SQLITE}/package.json`, ...addons]) {
    await cp(inCheckout(part), path.join(folder, part), { recursive: true });
  }
  await cp(sqliteBinding ?? inCheckout(SQLITE_BINDING), path.join(folder, SQLITE_BINDING));

  const { name, title, version, description } = edition;
  const { main, license } = readManifest(checkout);
  const manifest = { name, productName: title, desktopName: `${name}.desktop`, version, description, main, license };
  await writeFile(path.join(folder, 'package.json'), JSON.stringify({ ...manifest, author: AUTHOR }, null, 2));
}

export async function stageLicenses(folder: string): Promise<void> {
  await cp(inCheckout('LICENSE'), path.join(folder, 'ferry.txt'));
  for (const notices of await readdir(inCheckout('dist/licenses'))) {
    await cp(inCheckout('dist/licenses', notices), path.join(folder, `third-party-${notices}`));
  }
  await writeFile(path.join(folder, 'third-party-sqlite.txt'), licenseNotices([SQLITE_BINDING]));
}
