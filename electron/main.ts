import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, dialog } from 'electron';
import { errorMessage } from '../shared-kernel/ferry-error';
import { mainContract } from '../shared-kernel/ipc/desktop-contract';
import { serve } from '../shared-kernel/ipc/rpc';
import { openRecords } from './cqrs/records';
import { EngineProcess } from './engine-process';
import { systemKeyring } from './file-engine/vault/keyring';
import { VaultKeeper } from './file-engine/vault/vault-keeper';
import { Grants } from './ipc/grants';
import { mainPort } from './ipc/main-port';
import { servePage } from './ipc/page-ports';
import { parseLaunchOptions } from './launch-options';
import { declareProtocols, handleProtocols, PAGE_URL } from './protocols';
import { RoomHost } from './room-host';
import { restrictWebContents } from './security';
import { openedLinks, startShell } from './shell/index';
import { openLogFile } from './shell/log-file';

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
  const grants = new Grants(randomBytes(32).toString('hex'));
  const engine = new EngineProcess({
    script: join(__dirname, 'file-engine.cjs'),
    profileDir: profile,
    grantKey: grants.key,
    onCrash(exitCode) {
      log.write(`The file engine stopped with code ${exitCode}`);
      // A fresh page connects to a fresh engine, and resumes from what is on disk.
      setTimeout(() => !shell.window.isDestroyed() && shell.window.reload(), ENGINE_RESTART_MS);
    },
  });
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
  const database = openRecords(profile, process.env.FERRY_SQLITE_BINDING);
  const vault = new VaultKeeper({
    profileDir: profile,
    engine: engine.api,
    previews: database.previews,
    keyring: systemKeyring,
  });
  const host = new RoomHost(profile, { webRoot: pageDir, version: app.getVersion() });
  servePage(shell.window.webContents, grants, {
    main: (port) =>
      serve(mainPort(port), mainContract, {
        ...database.records,
        ...vault.api,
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
    void Promise.allSettled([engine.stop(), database.close(), host.stop()]).then(() => setImmediate(() => app.quit()));
  });
}

run().catch((error: unknown) => {
  console.error(`Ferry could not start: ${errorMessage(error)}`);
  if (app.isPackaged && !process.defaultApp) dialog.showErrorBox('Ferry could not start', errorMessage(error));
  app.exit(1);
});
