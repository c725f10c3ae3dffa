import { cp, mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { build as buildInstallers } from 'electron-builder';
import { main } from './lib/commands';
import { findElectron, type ElectronRuntime } from './lib/electron-runtime';
import { build } from './lib/incremental-build';
import { inCheckout, invokedFrom } from './lib/locations';
import { builderConfig } from './packaging/builder-config';
import { editionOf, type Edition } from './packaging/edition';
import { packForLinux } from './packaging/linux-packages';
import { stageApp, stageLicenses } from './packaging/runtime-files';

/** Resolves to the installers, which are inside `work`. */
async function makeInstallers(work: string, edition: Edition, electron: ElectronRuntime): Promise<string[]> {
  const app = path.join(work, 'app');
  const licenses = path.join(work, 'licenses');
  const output = path.join(work, 'output');
  await stageApp(app, edition, electron.kind === 'fallback' ? electron.sqliteBinding : undefined);
  await stageLicenses(licenses);

  const config = builderConfig(edition, electron, { licenses, output });
  await buildInstallers({ projectDir: app, config, publish: 'never' });
  if (process.platform === 'linux') {
    const unpacked = process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`;
    await packForLinux(path.join(output, unpacked), edition, output);
  }
  const installers = (await readdir(output)).filter((file) => /\.(deb|tar\.gz|exe|dmg|zip)$/.test(file));
  return installers.map((file) => path.join(output, file));
}

await main(async (args) => {
  const { values } = parseArgs({ args, options: { 'test-build': { type: 'boolean' }, out: { type: 'string' } } });
  const edition = editionOf({ isRelease: !values['test-build'] });
  const electron = await findElectron({ allowFallback: !edition.isRelease });
  if (electron.kind === 'unavailable') {
    const hint =
      '\nA release needs official Electron. To try the packaging without it: npm run package -- --test-build';
    throw new Error(electron.reason + (edition.isRelease ? hint : ''));
  }
  if (!(await build())) return 1;

  const destination = values.out ? path.resolve(invokedFrom, values.out) : inCheckout('release');
  await mkdir(destination, { recursive: true });
  const work = await mkdtemp(path.join(tmpdir(), 'ferry-package-'));
  try {
    for (const installer of await makeInstallers(work, edition, electron)) {
      const file = path.join(destination, path.basename(installer));
      await cp(installer, file);
      console.log(`Wrote ${file}`);
    }
  } finally {
    await rm(work, { recursive: true, force: true });
  }
  return 0;
});
