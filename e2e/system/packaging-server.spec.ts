import { readdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { capture } from '../../scripts/lib/commands';
import { checkout } from '../../scripts/lib/locations';
import { readManifest } from '../../scripts/lib/manifest';
import { freshClone, terminalEnv as env } from '../support/as-a-user';
import type { Scratch } from '../support/files';
import { expect, test } from '../support/fixtures';

const sources: Record<string, (scratch: Scratch) => Promise<string>> = {
  'an npm pack tarball': async (scratch) => {
    const name = await capture(['npm', 'pack', '--silent', '--pack-destination', scratch.root], { cwd: checkout, env });
    return scratch.path(name.trim());
  },
  'a git URL': async (scratch) => `git+${pathToFileURL(await freshClone(scratch.path('repository')))}`,
};

for (const [name, prepare] of Object.entries(sources)) {
  test(`ferry-server installs from ${name}, without Electron`, async ({ scratch, startServer, launchBrowser }) => {
    test.setTimeout(240_000);
    const prefix = scratch.path('prefix');
    const asUser = { cwd: scratch.root, env };
    await capture(['npm', 'install', '--global', '--prefix', prefix, await prepare(scratch)], asUser);

    const installed = path.join(prefix, 'lib/node_modules');
    const files = await readdir(installed, { recursive: true });
    expect(files.filter((file) => /electron|node_modules|\.node$|\.tsx?$/i.test(file))).toEqual([]);
    expect(await readFile(path.join(installed, 'ferry/dist/licenses/server.txt'), 'utf8')).toMatch(/^ws \S+ \(MIT\)$/m);

    const command = path.join(prefix, 'bin/ferry-server');
    expect(await capture([command, '--version'], asUser)).toContain(readManifest(checkout).version);
    const server = await startServer({ command: [command], ...asUser });
    const { page } = await launchBrowser({ url: server.url });
    await expect(page.getByRole('textbox', { name: 'Display name' })).toBeVisible();
    expect(await server.stop()).toBe(0);
  });
}
