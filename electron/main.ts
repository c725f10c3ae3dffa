import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, dialog } from 'electron';
import { describeError } from '../shared-kernel/errors/describe';
import { mainContract } from '../shared-kernel/ipc/desktop-contract';
import { serve } from '../shared-kernel/ipc/rpc';
import { openProfile } from '../node-platform/open-profile';
import { EngineProcess } from './engine/engine-process';
import { systemKeyring } from './shell/system/keyring';
import { mainPort } from './ipc/main-port';
import { servePage } from './ipc/page-ports';
import { parseLaunchOptions } from './launch-options';
import { declareProtocols, handleProtocols, PAGE_URL } from './protocols';
import { restrictWebContents } from './security';
import { openedLinks, startShell } from './shell/index';
import { openLogFile } from '../node-platform/log-file';

const ENGINE_RESTART_MS = 1000;

async function run(): Promise<void> {
  const { profile = app.getPath('userData'), server } = parseLaunchOptions(process.argv.slice(1));
  mkdirSync(profile, { recursive: true, mode: 0o700 });
  app.setPath('userData', profile);
  // The lock belongs to the profile folder. The instance that holds it is told of this launch, and shows itself.
  if (!app.requestSingleInstanceLock()) return app.exit(0);

  declareProtocols();
  restrictWebContents(PAGE_URL);
  const links$ = openedLinks();
  const log = openLogFile(profile);
  process.on('uncaughtException', (error) => log.write('Uncaught exception', error));
  process.on('unhandledRejection', (error) => log.write('Unhandled rejection', error));
  await app.whenReady();

  const pageDir = join(__dirname, '../renderer');
  const opened = openProfile({
    folder: profile,
    keyring: systemKeyring,
    site: { webRoot: pageDir, version: app.getVersion() },
    sqliteBinding: process.env.FERRY_SQLITE_BINDING,
    startEngine: (profileDir, { key }) =>
      new EngineProcess({
        script: join(__dirname, 'file-engine.cjs'),
        profileDir,
        grantKey: key,
        onCrash(exitCode) {
          log.write(`The file engine stopped with code ${exitCode}`);
          // A fresh page connects to a fresh engine, and resumes from what is on disk.
          setTimeout(() => !shell.window.isDestroyed() && shell.window.reload(), ENGINE_RESTART_MS);
        },
      }),
  });
  const { records, vault, host, engine, grants } = opened;
  engine.start();
  handleProtocols(pageDir, engine.api);
  const shell = startShell({
    profileDir: profile,
    pageUrl: PAGE_URL,
    preloadPath: join(__dirname, 'preload.cjs'),
    assetsDir: pageDir,
    log,
    store: engine.api,
    pathOf: (file) => engine.api['get-file-path']({ file }),
    grants,
  });
  servePage(shell.window.webContents, grants, {
    main: (port) =>
      serve(mainPort(port), mainContract, {
        ...records,
        ...vault,
        'get-launch-options': async () => ({ server }),
        'start-hosting': () => host.start(),
        'get-hosting-addresses': () => host.addresses(),
        'stop-hosting': () => host.stop(),
      }),
    engine: (port) => engine.connectPage(port),
    shell: (port) => shell.serve(mainPort(port)),
  });

  shell.openedWith(process.argv);
  links$.subscribe((url) => shell.openedWith([url]));
  app.on('second-instance', (_event, argv) => shell.openedWith(argv));
  app.once('will-quit', (event) => {
    event.preventDefault();
    void opened.close().then(() => setImmediate(() => app.quit()));
  });
}

run().catch((error: unknown) => {
  console.error(`Ferry could not start: ${describeError(error)}`);
  if (app.isPackaged && !process.defaultApp) dialog.showErrorBox('Ferry could not start', describeError(error));
  app.exit(1);
});
