import { join } from 'node:path';
import { app, dialog } from 'electron';
import { describeError } from '../shared-kernel/errors/describe';
import { mainContract } from '../shared-kernel/ipc/desktop-contract';
import { serve, type Api } from '../shared-kernel/ipc/rpc';
import { startWithDownloadFolder } from '../node-platform/downloads/download-folder';
import { openLogFile } from '../node-platform/log-file';
import { openProfile } from '../node-platform/open-profile';
import { makeProfileFolder } from '../node-platform/profile-lock';
import { EngineProcess } from './engine/engine-process';
import { slicingPort } from '../shared-kernel/ipc/slicing-port';
import { mainPort } from './ipc/main-port';
import { servePage } from './ipc/page-ports';
import { PageStop } from './ipc/page-stop';
import { parseLaunchOptions } from './launch-options';
import { declareProtocols, handleProtocols, PAGE_URL } from './protocols';
import { restrictWebContents } from './security';
import { systemDownloads } from './shell/files/system-downloads';
import { startShell } from './shell/start-shell';
import { systemKeyring } from './shell/system/keyring';
import { openedLinks } from './shell/system/links';
import { delayQuit } from './shell/system/quitting';

const ENGINE_RESTART_MS = 1000;

async function run(): Promise<void> {
  const { profile: named, server } = parseLaunchOptions(process.argv.slice(1));
  const profile = named ?? app.getPath('userData');
  // Electron takes a folder that it can't write to for one that another instance holds, and would exit without a word.
  makeProfileFolder(profile);
  app.setPath('userData', profile);
  // An app that has this profile open is told of this launch, and shows itself. `openProfile` keeps out other programs.
  if (!app.requestSingleInstanceLock()) return app.exit(0);

  declareProtocols();
  restrictWebContents(PAGE_URL);
  const links$ = openedLinks();
  const log = openLogFile(profile);
  process.on('uncaughtException', (error) => log.write('Uncaught exception', error));
  process.on('unhandledRejection', (error) => log.write('Unhandled rejection', error));
  await app.whenReady();
  if (named === undefined) {
    // A system may have no Downloads folder to name, and downloads then stay in the profile.
    await startWithDownloadFolder(profile, systemDownloads).catch((error: unknown) =>
      log.write('Could not set the download folder', error),
    );
  }

  const pageDir = join(__dirname, '../renderer');
  const opened = openProfile({
    folder: profile,
    keyring: systemKeyring,
    log: (message, error) => log.write(message, error),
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
    grants,
  });
  const pageStop = new PageStop();
  servePage(shell.window.webContents, grants, {
    main(port) {
      const page = pageStop.connect();
      const api: Api<typeof mainContract> = {
        ...page.api,
        ...records,
        ...vault,
        'get-launch-options': async () => ({ server }),
        'start-hosting': () => host.start(),
        'get-hosting-addresses': () => host.addresses(),
        'stop-hosting': () => host.stop(),
      };
      serve(mainPort(port), mainContract, api, { onClose: () => page.close() });
    },
    engine: (port) => engine.connectPage(port),
    shell: (port) => shell.serve(slicingPort(mainPort(port), setImmediate)),
  });

  shell.openedWith(process.argv);
  links$.subscribe((url) => shell.openedWith([url]));
  app.on('second-instance', (_event, argv) => shell.openedWith(argv));
  delayQuit('before-quit', () => Promise.all([pageStop.request(), shell.saveWindowState()]), log);
  delayQuit('will-quit', () => opened.close(), log);
}

run().catch((error: unknown) => {
  console.error(`Ferry could not start: ${describeError(error)}`);
  if (app.isPackaged && !process.defaultApp) dialog.showErrorBox('Ferry could not start', describeError(error));
  app.exit(1);
});
