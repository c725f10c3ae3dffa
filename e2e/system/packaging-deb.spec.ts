import { existsSync, readFileSync } from 'node:fs';
import { chmod, cp, mkdir, readdir } from 'node:fs/promises';
import path from 'node:path';
import { capture } from '../../scripts/lib/commands';
import { attach, DRIVABLE, terminalEnv } from '../support/as-a-user';
import { MiB, sha256, writeRandomFile } from '../support/files';
import { expect, test as base } from '../support/fixtures';
import { meet, Person } from '../support/person';

const NAME = 'ferry-test-build-not-for-release';
const NOBODY = '65534';

interface Installation {
  deb: string;
  /** The folder that the package's `/` landed in. */
  root: string;
  /** Put before a command, makes it run as an ordinary user. */
  asUser: string[];
  appFlags: string[];
}

/** Root of the machine, rather than of a user namespace, where there is no second user and dpkg cannot write. */
const isRealRoot = (): boolean =>
  process.getuid?.() === 0 && /^\s*0\s+0\s/.test(readFileSync('/proc/self/uid_map', 'utf8'));

const test = base.extend<{ installation: Installation }>({
  installation: [
    async ({ scratch }, use) => {
      const out = scratch.path('release');
      await capture(['npm', 'run', 'package', '--', '--test-build', '--out', out], { env: terminalEnv });
      const files = (await readdir(out)).sort();
      expect(files).toEqual([
        expect.stringMatching(`^${NAME}-.*\\.tar\\.gz$`),
        expect.stringMatching(`^${NAME}_.*\\.deb$`),
      ]);
      const deb = path.join(out, files[1]);

      if (!isRealRoot()) {
        await capture(['dpkg-deb', '--extract', deb, scratch.path('root')]);
        return use({ deb, root: scratch.path('root'), asUser: [], appFlags: ['--no-sandbox'] });
      }
      try {
        await capture(['dpkg', '--install', deb]);
        const asUser = ['setpriv', '--reuid', NOBODY, '--regid', NOBODY, '--clear-groups'];
        await use({ deb, root: '/', asUser, appFlags: [] });
      } finally {
        await capture(['dpkg', '--purge', NAME]);
      }
      expect(existsSync(`/opt/${NAME}`)).toBe(false);
    },
    { timeout: 180_000 },
  ],
});

test('the .deb installs, and receives a file for an ordinary user', async ({
  installation,
  scratch,
  track,
  startProcess,
  startServer,
  launchDesktop,
}) => {
  const { deb, root, asUser, appFlags } = installation;
  const home = scratch.path('home');
  await mkdir(home);
  await chmod(scratch.root, 0o755);
  await cp(process.env.XAUTHORITY!, path.join(home, '.Xauthority'));
  if (isRealRoot()) await capture(['chown', '--recursive', NOBODY, home]);
  const env = [
    `HOME=${home}`,
    'PATH=/usr/bin:/bin',
    `DISPLAY=${process.env.DISPLAY}`,
    `XDG_DATA_DIRS=${path.join(root, 'usr/share')}`,
  ];
  const inSession = ['env', '--ignore-environment', ...env, ...asUser] as const;

  await test.step('it has licences, an icon and the ferry:// handler, and only runtime files', async () => {
    const listing = await capture(['dpkg-deb', '--contents', deb]);
    for (const file of ['LICENSES.chromium.html', 'licenses/third-party-renderer.txt', `512x512/apps/${NAME}.png`]) {
      expect(listing).toContain(file);
    }
    const archive = readFileSync(path.join(root, `opt/${NAME}/resources/app.asar`));
    const index = archive.subarray(16, 16 + archive.readUInt32LE(12)).toString();
    expect(Object.keys(JSON.parse(index).files.node_modules.files)).toEqual([
      'better-sqlite3',
      'sodium-native',
      'udx-native',
    ]);
    expect(listing + index).not.toMatch(/\.(tsx?|map|cpp)\b|load-checkout|default_app/);
    expect(
      await capture([...inSession, 'xdg-mime', 'query', 'default', 'x-scheme-handler/ferry'], { cwd: home }),
    ).toContain(NAME);
  });

  const entry = readFileSync(path.join(root, `usr/share/applications/${NAME}.desktop`), 'utf8');
  const program = path.join(root, /^Exec=(\S+) %U$/m.exec(entry)![1]);
  // With Electron's default fuses, the variable would keep the window from opening and the flag would open a debugger.
  const command = [...inSession, 'env', 'ELECTRON_RUN_AS_NODE=1', program, '--inspect=0', ...DRIVABLE, ...appFlags];
  const app = await startProcess(command, { cwd: home });
  const ben = await Person.named(
    'Ben',
    track('installed', await attach(app, path.join(home, '.config/Ferry (test build)'))),
  );
  expect(app.output()).not.toContain('Debugger listening');

  const ana = await Person.named('Ana', await launchDesktop({ server: (await startServer()).url }));
  await meet(ana, ben);

  await test.step('it receives a file into Downloads, byte for byte', async () => {
    const file = await writeRandomFile(scratch.path('survey.bin'), 12 * MiB + 1);
    await ana.send(file);
    await ben.download('survey.bin');
    expect(await sha256(path.join(home, 'Downloads/Ferry/survey.bin'))).toBe(await sha256(file));
    expect(ben.storedFiles()).toEqual([]);
  });

  await test.step('with no locale set, it sends a file whose name is not ASCII', async () => {
    const file = await writeRandomFile(path.join(home, '港のカフェ.bin'), MiB);
    await chmod(file, 0o644);
    // Playwright would hand a browser that it only attached to the file's bytes, and not its path.
    const session = await ben.client.context.newCDPSession(ben.page);
    const expression = `document.querySelector('input[aria-label="Attach files"]')`;
    const { objectId } = (await session.send('Runtime.evaluate', { expression })).result;
    await session.send('DOM.setFileInputFiles', { objectId, files: [file] });
    await ben.button('Send').click();
    await ana.download('港のカフェ.bin');
    expect(await Promise.all(ana.storedFiles().map(sha256))).toContain(await sha256(file));
  });
  expect(await app.stop()).toBe(0);
});
