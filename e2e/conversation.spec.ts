import type { Locator } from '@playwright/test';
import { desktopPerson } from './support/native';
import { expect, expectSameBytes, storedPath, test } from './support/people';
import { meet, Person } from './support/person';

const HOUR = 3_600_000;

async function choose(person: Person, text: string, action: string): Promise<void> {
  await person.message(text).first().hover();
  await person.button('More actions', person.message(text).first()).click();
  await person.page.getByRole('menuitem', { name: action }).click();
}

function confirm(person: Person, button: string): Promise<void> {
  return person.button(button, person.page.getByRole('dialog')).click();
}

function member({ page }: Person, name: string): Locator {
  return page.getByRole('complementary', { name: 'Members' }).getByRole('listitem').filter({ hasText: name });
}

function sidebar({ page }: Person): Locator {
  return page.getByRole('navigation', { name: 'Conversations' });
}

async function search({ page }: Person, query: string): Promise<Locator> {
  await page.getByRole('searchbox', { name: 'Search' }).fill(query);
  return page.getByRole('region', { name: 'Search results' });
}

test('people reply, edit, react and delete, and nothing waiting is lost to a restart', async ({
  launchDesktop,
  server,
  desktop,
  reopen,
  randomFile,
}) => {
  const [[ana, native], ben] = await Promise.all([
    launchDesktop({ server: server.url }).then((app) => desktopPerson('Ana', app)),
    desktop('Ben'),
  ]);
  await meet(ana, ben);

  await test.step('typing shows until the message arrives, which is then marked as delivered', async () => {
    await ana.textbox('Message').fill('Lunch at noom?');
    await expect(ben.page.getByText('Ana is typing…')).toBeVisible();
    await ana.textbox('Message').press('Enter');
    await expect(ben.message('Lunch at noom?')).toBeVisible();
    await expect(ben.page.getByText('Ana is typing…')).toBeHidden();
    await expect(ana.message('Lunch').getByRole('img', { name: 'Delivered' })).toBeVisible();
    await expect(ben.timeline.getByRole('heading', { name: 'Today' })).toBeVisible();
  });

  await test.step('a reply quotes the message, and follows its edit', async () => {
    await choose(ben, 'Lunch', 'Reply');
    await ben.say('When?');
    await choose(ana, 'Lunch', 'Edit');
    await ana.textbox('Message').fill('Lunch at noon?');
    await ana.button('Save edit').click();
    await expect(ben.message('Edited')).toContainText('Lunch at noon?');
    await expect(ana.message('When?')).toContainText('Lunch at noon?');
  });

  await test.step('reactions are counted, and can be taken back', async () => {
    await ben.message('Edited').hover();
    await ben.button('React', ben.message('Edited')).click();
    await ben.page.getByRole('option', { name: '👍' }).click();
    await ana.button('👍 1').click();
    await ben.button('👍 2').click();
    await expect(ana.button('👍 1')).toHaveAttribute('aria-pressed', 'true');
  });

  await test.step('links open outside Ferry, and code keeps its shape', async () => {
    await ben.textbox('Message').fill('See https://example.org/menu, then\n```sh\n  order --all\n```');
    await ben.button('Send').click();
    await ana.message('See').getByRole('link', { name: 'https://example.org/menu' }).click();
    await expect.poll(() => native.calls('openExternal')).toEqual(['https://example.org/menu']);
    expect(await ana.message('See').locator('pre').textContent()).toBe('  order --all');
  });

  await test.step('Enter that confirms an IME candidate does not send', async () => {
    const devtools = await ana.client.context.newCDPSession(ana.page);
    await ana.textbox('Message').focus();
    await devtools.send('Input.imeSetComposition', { text: 'かいぎ', selectionStart: 3, selectionEnd: 3 });
    await devtools.send('Input.dispatchKeyEvent', { type: 'rawKeyDown', key: 'Enter', windowsVirtualKeyCode: 13 });
    await devtools.send('Input.insertText', { text: '明日の会議は十時' });
    await expect(ana.textbox('Message')).toHaveValue('明日の会議は十時');
    await ana.textbox('Message').press('Enter');
    await expect(ben.message('明日の会議は十時')).toBeVisible();
    await expect(ben.message('かいぎ')).toHaveCount(0);
  });

  await test.step('search finds text in any script, and file names', async () => {
    await ana.say('Встреча в Café Müller');
    await ana.textbox('Message').fill('Not for sharing');
    await ana.send(await randomFile('salaries-2031.ods', 1000));
    await ben.download('salaries-2031.ods');
    for (const [query, match] of [
      ['会議', '会議'],
      ['ВСТРЕЧА', 'Встреча'],
      ['muller', 'Müller'],
      ['salaries', 'salaries'],
    ]) {
      await expect((await search(ben, query)).locator('mark')).toHaveText([match]);
    }
    await expect(await search(ben, 'noom "* OR')).toContainText('Nothing found');
    await search(ben, '');
  });

  await test.step('with Ben away, Ana deletes a file and writes; her outbox and draft survive a restart', async () => {
    expect(ben.storedFiles()).toHaveLength(1);
    await ben.client.quit();
    await ana.seesOnline(0);
    await choose(ana, 'Not for sharing', 'Delete for everyone');
    await confirm(ana, 'Delete');
    await expect.poll(() => ana.storedFiles()).toEqual([]);
    await ana.say('Are you back?');
    await ana.textbox('Message').fill('half a thought');
    await ana.client.quit();

    const anaAgain = await reopen(ana);
    await expect(anaAgain.textbox('Message')).toHaveValue('half a thought');
    await expect(anaAgain.message('Are you back?').getByRole('img', { name: /^Waiting/ })).toBeVisible();

    const benAgain = await reopen(ben);
    await expect(benAgain.message('Are you back?')).toHaveCount(1);
    await expect(anaAgain.message('Are you back?').getByRole('img', { name: 'Delivered' })).toBeVisible();
    for (const person of [anaAgain, benAgain]) {
      await expect(person.message('This message was deleted')).toHaveCount(1);
      await expect(person.timeline).not.toContainText(/salaries|Not for sharing/);
      await expect.poll(() => person.storedFiles()).toEqual([]);
      await expect(await search(person, 'salaries')).toContainText('Nothing found');
    }
  });
});

test('members compare fingerprints, write privately, block and leave', async ({ desktop, randomFile }) => {
  const [ana, ben, cem] = await Promise.all([desktop('Ana'), desktop('Ben'), desktop('Cem')]);
  await meet(ana, ben, cem);

  await test.step('both sides see the same fingerprint', async () => {
    await ben.button('Settings').click();
    const fingerprint = await ben.page
      .getByRole('dialog')
      .getByText(/^(\d{5} ?){8}$/)
      .innerText();
    await ben.button('Close').click();
    await ana.button('Members').click();
    await expect(member(ana, 'Ben')).toContainText(fingerprint);
    await expect(member(ana, 'Ben')).toContainText('Online');
    await expect(member(ana, 'Cem')).not.toContainText(fingerprint);
  });

  await test.step('a direct message is counted as unread, and its file reaches nobody else', async () => {
    await ana.button('Direct message', member(ana, 'Ben')).click();
    await expect(ana.page.getByText('Private conversation')).toBeVisible();
    await ana.say('Just between us');
    const file = await randomFile('surprise.pdf', 5000);
    await ana.send(file);
    await ben.button('Ana, 2 unread').click();
    await expect(ben.button('Ana', sidebar(ben))).toBeVisible();
    await expect(ben.timeline.getByText('Unread')).toBeVisible();
    await expect(ben.button('Go to the latest')).toBeHidden();
    await ben.download('surprise.pdf');
    await expectSameBytes(ben, file);
    expect(storedPath(ben, 'surprise.pdf')).toMatch(/direct-messages.[0-9a-f]{32}.files./);
    await expect(sidebar(cem).getByRole('button')).toHaveCount(1);
    await expect(await search(cem, 'between')).toContainText('Nothing found');
  });

  await test.step('each conversation keeps its own draft', async () => {
    await ana.textbox('Message').fill('for Ben only');
    await ana.open('Harbour');
    await expect(ana.textbox('Message')).toHaveValue('');
    await expect(sidebar(ana)).toContainText('Draft: for Ben only');
    await ben.open('Harbour');
  });

  await test.step('a blocked person’s messages are hidden until they are unblocked', async () => {
    await cem.say('Buy my boat');
    await expect(ana.message('Buy my boat')).toBeVisible();
    await ana.button('Members').click();
    await ana.button('Block', member(ana, 'Cem')).click();
    await confirm(ana, 'Block');
    await cem.say('Last chance');
    await expect(ben.message('Last chance')).toBeVisible();
    await ben.say('No thanks');
    await expect(ana.timeline.getByRole('article')).toHaveText([/No thanks/]);
    await ana.button('Unblock', member(ana, 'Cem')).click();
    await expect(ana.timeline.getByRole('article')).toHaveText([/Buy my boat/, /Last chance/, /No thanks/]);
  });

  await test.step('one who leaves keeps the history, until they delete it', async () => {
    await ben.button('Conversation options').click();
    await ben.page.getByRole('menuitem', { name: 'Leave room' }).click();
    await confirm(ben, 'Leave');
    await expect(member(ana, 'Ben')).toContainText('Left the room');
    await expect(ben.message('No thanks')).toBeVisible();
    await expect(ben.textbox('Message')).toBeHidden();
    await ben.button('Conversation options').click();
    await ben.page.getByRole('menuitem', { name: 'Delete conversation' }).click();
    await confirm(ben, 'Delete');
    await expect(sidebar(ben).getByRole('button')).toHaveText([/Ana/]);
    await cem.client.quit();
    await expect(member(ana, 'Cem')).toContainText('Offline');
  });
});

test('markup stays text, a wrong clock reorders nothing, and a long history pages', async ({ desktop, randomFile }) => {
  const markup = '<img src=x onerror=alert(1)><b>&amp;';
  const [ana, ben] = await Promise.all([desktop(`Ana ${markup}`), desktop('Ben')]);
  await ben.join(await ana.createRoom(`Room ${markup}`));
  await ana.seesOnline(1);

  await test.step('markup in a name, a room, a message and a file name', async () => {
    await ana.textbox('Message').fill(`Text ${markup}`);
    await ana.send(await randomFile(`File ${markup}\u202efdp.exe`, 10), await randomFile('plain.txt', 10));
    await expect(ben.card(`File ${markup}\ufffdfdp.exe`)).toBeVisible();
    await expect(ben.message(`Text ${markup}`)).toContainText(`Ana ${markup}`);
    await expect(ben.page.getByRole('heading', { name: `Room ${markup}` })).toBeVisible();
    await ben.button('Members').click();
    await expect(member(ben, `Ana ${markup}`)).toBeVisible();
    await expect(await search(ben, 'onerror')).toContainText(markup);
    await expect(ben.page.locator('img, b')).toHaveCount(0);
    await ben.button('Hide panel').click();
  });

  await test.step('a clock two hours fast, two hours slow, then right', async () => {
    const said: string[] = [];
    for (const error of [2 * HOUR, -2 * HOUR, 0]) {
      await ana.page.evaluate((by) => void (Date.now = () => new Date().getTime() + by), error);
      for (const [writer, reader] of [
        [ana, ben],
        [ben, ana],
      ]) {
        said.push(`Tick ${said.length}.`);
        await writer.say(said[said.length - 1]);
        await expect(reader.message(said[said.length - 1])).toBeVisible();
      }
    }
    await ben.page.reload();
    for (const person of [ana, ben]) await expect(person.message('Tick')).toContainText(said);
  });

  await test.step('the newest message stays in view, unless the reader has scrolled up', async () => {
    await ana.textbox('Message').focus();
    for (let line = 1; line <= 200; line++) {
      await ana.page.keyboard.insertText(`Line ${line}.`);
      await ana.page.keyboard.press('Enter');
    }
    for (const person of [ana, ben]) await expect(person.message('Line 200.')).toBeInViewport();
    await ben.timeline.hover();
    await ben.page.mouse.wheel(0, -900);
    await expect(ben.button('Go to the latest')).toBeVisible();
    await ana.say('One more');
    await expect(ben.message('One more')).toBeAttached();
    await expect(ben.message('One more')).not.toBeInViewport();
    await ben.button('Go to the latest').click();
    await expect(ben.message('One more')).toBeInViewport();
  });

  await test.step('scrolling reads older pages, and a search result opens in its place', async () => {
    await ben.page.reload();
    await expect(ben.message('One more')).toBeInViewport();
    await ben.timeline.hover();
    await expect(async () => {
      await ben.page.mouse.wheel(0, -1500);
      await expect(ben.message('Tick 0.')).toBeInViewport({ timeout: 200 });
    }).toPass({ intervals: [0], timeout: 20_000 });
    expect(await ben.timeline.getByRole('article').count()).toBeLessThan(120);

    await (await search(ben, 'Line 100.')).getByRole('button').click();
    await expect(ben.message('Line 100.')).toBeInViewport();
    await ben.say('Back at the end');
    await expect(ben.message('Back at the end')).toBeInViewport();
  });

  await test.step('a conversation opens at its first unread message, and stays there', async () => {
    await ben.page.getByRole('searchbox', { name: 'Search' }).fill('');
    await ben.createRoom('Elsewhere');
    await ana.textbox('Message').focus();
    for (let line = 1; line <= 70; line++) {
      await ana.page.keyboard.insertText(`Unseen ${line}.`);
      await ana.page.keyboard.press('Enter');
    }
    await ben.button(`Room ${markup}, 70 unread`).click();
    await expect(ben.timeline.getByText('Unread', { exact: true })).toBeInViewport();
    // Time for the list to load the page above, which must not move it.
    await ben.page.waitForTimeout(1500);
    await expect(ben.message('Unseen 1.')).toBeInViewport();
    await expect(ben.timeline.locator('.timeline-row', { hasText: 'Unread' })).toContainText('Unseen 1.');
  });
});
