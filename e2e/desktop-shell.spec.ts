import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { desktopCommand, type Desktop } from './support/desktop';
import { MiB, writeRandomFile } from './support/files';
import { expect, test } from './support/fixtures';
import { desktopPerson } from './support/native';
import { meet, Person } from './support/person';

const hasEnded = (desktop: Desktop) => expect.poll(() => desktop.pids()).toEqual([]);
const titleOf = ({ page }: Person) => page.getByRole('main').getByRole('heading', { level: 2 }).first();

test('the window answers shortcuts and menus, outlives a crash and remembers its place', async ({
  launchDesktop,
  scratch,
}) => {
  const [ana, native] = await desktopPerson('Anastasia', await launchDesktop());
  const { page, client } = ana;
  const invite = await ana.createRoom('Harbour');
  await ana.createRoom('Lighthouse');

  await test.step('shortcuts', async () => {
    for (const [key, name] of [
      ['N', 'New room'],
      ['J', 'Join a room'],
      [',', 'Settings'],
    ] as const) {
      await native.shortcut(key, 'primary');
      await expect(page.getByRole('dialog', { name })).toBeVisible();
      await page.keyboard.press('Escape');
      await expect(page.getByRole('dialog')).toBeHidden();
    }
    await native.shortcut('Down', 'alt');
    await expect(titleOf(ana)).toHaveText('Harbour');
    await native.shortcut('Up', 'alt');
    await expect(titleOf(ana)).toHaveText('Lighthouse');
    await native.shortcut('T', 'primary', 'shift');
    await expect(page.getByRole('heading', { name: 'Transfers', exact: true })).toBeVisible();
    await native.shortcut('F', 'primary');
    await expect(page.getByRole('searchbox', { name: 'Search' })).toBeFocused();
  });

  await test.step('the menu opens the file chooser', async () => {
    const chooser = page.waitForEvent('filechooser');
    // A page may open a chooser for five seconds after a key press or a query of Playwright's. A new page has had neither.
    await page.reload();
    const isReadyAndUntouched = () =>
      client.app.evaluate(({ BrowserWindow }) =>
        BrowserWindow.getAllWindows()[0]!.webContents.executeJavaScript(
          `!!document.querySelector('[aria-label="Attach files"]') && !navigator.userActivation.isActive`,
        ),
      );
    await expect.poll(isReadyAndUntouched, { intervals: [100] }).toBe(true);
    await native.choose('appMenu', 'Attach files');
    await (await chooser).setFiles(await writeRandomFile(scratch.path('secret plan.txt'), 10));
    await expect(page.getByRole('list', { name: 'Attachments' })).toContainText('secret plan.txt');
  });

  await test.step('links and the context menu', async () => {
    await ana.say('Meet at https://example.invalid/pier');
    const link = ana.timeline.getByRole('link');
    await link.click();
    await expect.poll(() => native.calls('openExternal')).toEqual(['https://example.invalid/pier']);
    await link.click({ button: 'right' });
    await expect.poll(() => native.last('contextMenu')).toContain('Copy link');
    await native.choose('contextMenu', 'Copy link');
    await expect.poll(() => native.clipboard()).toBe('https://example.invalid/pier');
    await ana.textbox('Message').click({ button: 'right' });
    await expect.poll(() => native.last('contextMenu')).toEqual(['Undo', 'Redo', 'Cut', 'Copy', 'Paste', 'Select all']);
  });

  await test.step('Settings copies diagnostics, and its theme reaches native menus and dialogs', async () => {
    await ana.button('Settings').click();
    await ana.button('Copy diagnostics').click();
    await expect.poll(() => native.clipboard()).toMatch(/^Ferry \d.*\nElectron \d/);
    await page.getByRole('dialog').getByText('Dark', { exact: true }).click();
    await ana.button('Save').click();
    await expect.poll(() => client.app.evaluate(({ nativeTheme }) => nativeTheme.themeSource)).toBe('dark');
  });

  await test.step('a crashed page comes back with its history', async () => {
    // Playwright gives up on a page that has crashed, so the new one is read from Electron's side.
    await client.app.evaluate(({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0]!;
      webContents.forcefullyCrashRenderer();
      return new Promise<void>((resolve) => webContents.once('did-finish-load', () => resolve()));
    });
    const text = () =>
      client.app.evaluate(({ BrowserWindow }) =>
        BrowserWindow.getAllWindows()[0]!.webContents.executeJavaScript('document.body.innerText'),
      );
    await expect.poll(text).toContain('Meet at');
  });

  await test.step('the log and the diagnostics tell of the crash, and of nothing private', async () => {
    await native.choose('appMenu', 'Copy diagnostics');
    await expect.poll(() => native.clipboard()).toContain('The page stopped');
    const log = readFileSync(path.join(client.profile, 'logs', 'ferry.log'), 'utf8');
    for (const text of [log, await native.clipboard()]) {
      expect(text).toContain('The page stopped');
      expect(text).not.toMatch(/Anastasia|Harbour|Lighthouse|secret plan|Meet at|127\.0\.0\.1|[0-9a-f]{32}/);
      for (const secret of [scratch.root, invite.slice(-20)]) expect(text).not.toContain(secret);
    }
  });

  await test.step('the window returns to its place, but never off the screen', async () => {
    const { profile } = client;
    const boundsOf = ({ app }: Desktop) =>
      app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.getBounds());
    const bounds = { x: 40, y: 60, width: 900, height: 600 };
    await client.app.evaluate(({ BrowserWindow }, to) => BrowserWindow.getAllWindows()[0]!.setBounds(to), bounds);
    await native.choose('appMenu', 'Quit Ferry');
    await hasEnded(client);
    const again = await launchDesktop({ profile });
    expect(await boundsOf(again)).toEqual(bounds);
    await again.quit();

    const offScreen = { v: 1, bounds: { ...bounds, x: 20_000 }, maximized: false };
    writeFileSync(path.join(profile, 'window-state.json'), JSON.stringify(offScreen));
    const rescued = await launchDesktop({ profile });
    const area = await rescued.app.evaluate(({ screen }) => screen.getPrimaryDisplay().workArea);
    expect((await boundsOf(rescued)).x).toBe(area.x + Math.floor((area.width - bounds.width) / 2));
  });
});

test('a ferry:// link opens the app, and a closed window goes on serving and notifying', async ({
  launchDesktop,
  scratch,
  startProcess,
}) => {
  const [ana, native] = await desktopPerson('Ana', await launchDesktop());
  const asAppLink = (invite: string) => invite.replace(/^[^#]*/, 'ferry://join/');
  const harbour = asAppLink(await ana.createRoom('Harbour'));
  await ana.send(await writeRandomFile(scratch.path('chart.bin'), 2 * MiB));
  await ana.createRoom('Lighthouse');

  const ben = await test.step('an invite at the first launch waits for the name', async () => {
    const person = await Person.named('Ben', await launchDesktop({ args: [harbour] }));
    await expect(person.textbox('Invite link')).toHaveValue(harbour);
    await person.button('Join').click();
    await person.seesOnline(1);
    return person;
  });

  await test.step('files are served from the tray', async () => {
    await native.closeWindow();
    await expect.poll(() => native.isWindowVisible()).toBe(false);
    expect(await native.last('notification')).toMatchObject({ title: 'Ferry is still running' });
    await ben.download('chart.bin');
  });

  await test.step('a notification leads to its conversation', async () => {
    await ben.say('Thanks <b>');
    const body = process.platform === 'linux' ? 'Thanks &lt;b&gt;' : 'Thanks <b>';
    await expect.poll(() => native.last('notification')).toEqual({ title: 'Ben in Harbour', body });
    await expect.poll(() => native.last('setToolTip')).toBe('Ferry · 1 unread');
    if (process.platform !== 'win32') expect(await native.last('setBadgeCount')).toBe(1);
    await native.clickNotification();
    await expect(titleOf(ana)).toHaveText('Harbour');
    expect(await native.isWindowVisible()).toBe(true);
    await expect.poll(() => native.last('setToolTip')).toBe('Ferry');
  });

  await test.step('a second launch hands its invite to the hidden window', async () => {
    const reef = asAppLink(await ben.createRoom('Reef'));
    await native.closeWindow();
    await expect.poll(() => native.isWindowVisible()).toBe(false);
    const second = await startProcess(desktopCommand({ profile: ana.client.profile, args: [reef] }));
    expect(await second.exited).toBe(0);
    await expect(ana.textbox('Invite link')).toHaveValue(reef);
    expect(await native.isWindowVisible()).toBe(true);
    await ana.page.keyboard.press('Escape');
  });

  await test.step('the tray opens the window, and quits', async () => {
    // Turning the tray off and on makes a new one, whose menu the test can then reach.
    for (let turn = 0; turn < 2; turn++) {
      await ana.button('Settings').click();
      await ana.page.getByRole('switch', { name: 'Keep in tray' }).press('Space');
      await ana.button('Save').click();
      await expect(ana.page.getByRole('dialog')).toBeHidden();
    }
    await native.closeWindow();
    await expect.poll(() => native.isWindowVisible()).toBe(false);
    await native.choose('trayMenu', 'Open Ferry');
    await expect.poll(() => native.isWindowVisible()).toBe(true);
    await native.choose('trayMenu', 'Quit Ferry');
    await hasEnded(ana.client);
  });
});

test('a transfer shows on the taskbar, and quitting asks first unless the system wants it', async ({
  launchDesktop,
  scratch,
}) => {
  const ana = await Person.named('Ana', await launchDesktop());
  // Only the window that opened last has the focus, which a menu's shortcut needs.
  const [ben, native] = await desktopPerson('Ben', await launchDesktop());
  await meet(ana, ben);
  await ana.changeSettings({ uploadLimit: 1 });
  await ana.send(await writeRandomFile(scratch.path('film.bin'), 60 * MiB));
  await ben.press('Download', 'film.bin');

  await test.step('progress shows and the computer stays awake, until a pause', async () => {
    await expect.poll(() => native.last('setProgressBar')).toBeGreaterThan(0);
    expect(await native.calls('start')).toEqual(['prevent-app-suspension']);
    await ben.press('Pause', 'film.bin');
    await expect.poll(() => native.last('setProgressBar')).toBe(-1);
    expect(await native.calls('stop')).toHaveLength(1);
    await ben.press('Resume', 'film.bin');
    await expect.poll(() => native.calls('start')).toHaveLength(2);
  });

  await test.step('declining the warning keeps the transfer going', async () => {
    await native.shortcut('Q', 'primary');
    await expect.poll(() => native.calls('question')).toEqual(['A transfer is in progress']);
    await ben.waitForBytes('film.bin', (await ben.received('film.bin')) + 1);
  });

  await test.step('without the tray, closing the window asks too', async () => {
    await ben.button('Settings').click();
    await ben.page.getByRole('switch', { name: 'Keep in tray' }).press('Space');
    await ben.button('Save').click();
    await expect(ben.page.getByRole('dialog')).toBeHidden();
    await native.answer('question', 'Quit anyway');
    await native.closeWindow();
    await hasEnded(ben.client);
  });

  await test.step('SIGTERM ends it mid-transfer with no question', async () => {
    const again = new Person(await launchDesktop({ profile: ben.client.profile }));
    await again.expectStatus('film.bin', 'receiving');
    process.kill(again.client.pid, 'SIGTERM');
    await hasEnded(again.client);
  });
});
