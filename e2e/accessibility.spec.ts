import AxeBuilder from '@axe-core/playwright';
import type { Locator, Page } from '@playwright/test';
import { MiB } from './support/files';
import { makeImage, makePhoto } from './support/media';
import { expect, test } from './support/people';
import { Person } from './support/person';

async function expectAccessible(page: Page, screen: string): Promise<void> {
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    const axe = new AxeBuilder({ page }).setLegacyMode();
    // The theme changes nothing but colours.
    const { violations } = await (colorScheme === 'dark' ? axe.withRules('color-contrast') : axe).analyze();
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    const found = serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect.soft(found, `${screen}, ${colorScheme}`).toEqual([]);
  }
  expect(await page.evaluate(() => document.body.scrollWidth <= innerWidth), `${screen} fits`).toBe(true);
}

/** Presses `key` until `target` has the focus. */
async function reach(target: Locator, key = 'Tab'): Promise<void> {
  await expect(target).toBeAttached();
  for (let presses = 0; presses < 60; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await target.page().keyboard.press(key);
  }
  await expect(target).toBeFocused();
}

async function activate(target: Locator, key?: string): Promise<void> {
  await reach(target, key);
  await target.page().keyboard.press('Enter');
}

test('every flow works by keyboard alone, and axe finds nothing serious on any screen', async ({
  launchBrowser,
  server,
  desktop,
  scratch,
  randomFile,
}) => {
  const [browser, ben] = await Promise.all([launchBrowser({ url: server.url }), desktop('Ben')]);
  const ana = new Person(browser);
  const { page } = ana;
  const { keyboard } = page;
  const dialog = page.getByRole('dialog');
  const menuItem = (name: string) => page.getByRole('menuitem', { name });

  async function enter(textbox: string, text: string): Promise<void> {
    await expect(ana.textbox(textbox)).toBeFocused();
    await keyboard.insertText(text);
    await keyboard.press('Enter');
  }

  async function checkAndClose(screen: string, overlay = dialog): Promise<void> {
    await expect(overlay).toBeVisible();
    await expectAccessible(page, screen);
    await keyboard.press('Escape');
    await expect(overlay).toBeHidden();
  }

  await test.step('first run, a new room and its invite', async () => {
    await enter('Display name', ' ');
    await expect(page.getByRole('alert')).toContainText('Enter a display name');
    await expectAccessible(page, 'first run');
    await enter('Display name', 'Ana');
    await activate(ana.button('New room'));
    await expectAccessible(page, 'new room');
    await enter('Room name', 'Harbour');
    await expect(ana.textbox('Message')).toBeFocused();
    await activate(ana.button('Invite'), 'Shift+Tab');
    await ben.join(await ana.textbox('Invite link').inputValue());
    await checkAndClose('invite');
    await expect(ana.button('Invite')).toBeFocused();
    await ana.seesOnline(1);
  });

  await test.step('writing, editing, reacting, replying and deleting', async () => {
    await reach(ana.textbox('Message'));
    await enter('Message', 'Helo');
    await expect(ana.message('Helo')).toBeVisible();
    await keyboard.press('ArrowUp');
    await keyboard.press('ControlOrMeta+A');
    await enter('Message', 'Hello `there` https://example.org');
    await expect(ben.message('Hello there')).toContainText('Edited');

    await ben.say('Welcome aboard');
    await expect(ana.message('Welcome aboard')).toBeVisible();
    await reach(ana.timeline.getByRole('link'), 'Shift+Tab');
    await reach(ana.message('Welcome aboard'), 'ArrowDown');
    await activate(ana.button('React'));
    await expectAccessible(page, 'reactions');
    await activate(page.getByRole('option', { name: '❤️' }), 'ArrowRight');
    await expect(ben.button('❤️ 1')).toBeVisible();
    await expect(ana.button('React')).toBeFocused();
    await activate(ana.button('Reply'));
    await enter('Message', 'Oops');
    await expect(ben.message('Oops')).toContainText('Welcome aboard');

    await reach(ana.button('Go to the quoted message'), 'Shift+Tab');
    await activate(ana.button('More actions', ana.message('Oops')));
    await expectAccessible(page, 'message menu');
    await activate(menuItem('Delete for everyone'), 'ArrowDown');
    await activate(ana.button('Delete', dialog));
    await expect(ben.message('This message was deleted')).toBeVisible();
  });

  await test.step('attaching, downloading and viewing', async () => {
    const choosing = page.waitForEvent('filechooser');
    await activate(page.getByLabel('Attach files'));
    await (await choosing).setFiles(await makePhoto(scratch.path('photo.jpg')));
    await expect(ana.button('Remove location')).toBeVisible();
    await expectAccessible(page, 'composer');
    await activate(ana.button('Remove location'), 'Shift+Tab');
    await enter('Message', 'From the quay');
    await ben.expectStatus('photo.jpg', 'complete');

    await ben.changeSettings({ uploadLimit: 0.25 });
    await ben.send(await makeImage(scratch.path('chart.png')), await randomFile('cargo.bin', 20 * MiB));
    await activate(ana.button('Download', ana.card('cargo.bin')), 'Shift+Tab');
    await activate(ana.button('Pause', ana.card('cargo.bin')));
    await ana.expectStatus('cargo.bin', 'paused');
    await expect(ana.card('cargo.bin')).toBeFocused();
    await activate(ana.button('Resume', ana.card('cargo.bin')));
    await activate(ana.button('View larger', ana.card('chart.png')), 'Shift+Tab');
    await checkAndClose('lightbox');
  });

  await test.step('panels, search and settings', async () => {
    await keyboard.press('ControlOrMeta+Shift+T');
    await checkAndClose('transfers', page.getByRole('complementary', { name: 'Transfers' }));
    for (const name of ['Members', 'Shared files']) {
      await activate(ana.button(name), 'Shift+Tab');
      await checkAndClose(name, page.getByRole('complementary', { name }));
      await expect(ana.button(name)).toBeFocused();
    }

    await keyboard.press('ControlOrMeta+K');
    await keyboard.insertText('aboard');
    await activate(page.getByRole('region', { name: 'Search results' }).getByRole('button'));
    await expect(ana.message('Welcome aboard')).toBeInViewport();
    await expectAccessible(page, 'search');
    await keyboard.press('ControlOrMeta+K');
    await keyboard.press('Escape');

    await keyboard.press('ControlOrMeta+,');
    await activate(ana.button('Test connection'));
    await expect(dialog).toContainText('Server: working');
    await expectAccessible(page, 'settings');
    await reach(page.getByRole('radio', { name: 'System' }), 'Shift+Tab');
    await keyboard.press('ArrowRight');
    await activate(ana.button('Save'));
    await expect(dialog).toBeHidden();
    await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(255, 255, 255)');
  });

  await test.step('joining and switching rooms, at the width of a phone', async () => {
    await page.setViewportSize({ width: 360, height: 720 });
    await expectAccessible(page, 'phone conversation');
    const invite = await ben.createRoom('Lighthouse');
    await keyboard.press('ControlOrMeta+J');
    await enter('Invite link', invite.slice(0, -20));
    await expect(dialog.getByRole('alert')).toContainText('cut short');
    await expectAccessible(page, 'phone join');
    await enter('Invite link', invite.slice(-20));
    await expect(page.getByRole('heading', { name: 'Lighthouse' })).toBeVisible();
    await keyboard.press('Alt+ArrowDown');
    await expect(page.getByRole('heading', { name: 'Harbour' })).toBeVisible();
    await activate(ana.button('Back'));
    await expectAccessible(page, 'phone list');
    await activate(ana.button('Lighthouse'));
    await expect(ana.textbox('Message')).toBeFocused();
  });
});
