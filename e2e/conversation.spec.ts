import { desktopPerson } from './support/native';
import { member, search, sidebar } from './support/panels';
import { expect, expectSameBytes, storedPath, test } from './support/people';
import { meet, Person } from './support/person';

async function choose(person: Person, text: string, action: string): Promise<void> {
  await person.message(text).first().hover();
  await person.button('More actions', person.message(text).first()).click();
  await person.page.getByRole('menuitem', { name: action }).click();
}

function confirm(person: Person, button: string): Promise<void> {
  return person.button(button, person.page.getByRole('dialog')).click();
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

  await test.step('a deleted message leaves a reply that was being written, and the search results', async () => {
    await ana.say('the secret word');
    await ben.message('the secret word').hover();
    await ben.button('Reply', ben.message('the secret word')).click();
    await expect(await search(ben, 'secret')).toContainText('secret word');
    await ana.deleteForEveryone('the secret word');
    await expect(ben.page.locator('body')).not.toContainText('secret word');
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
      await expect(person.message('This message was deleted')).toHaveCount(2);
      await expect(person.timeline).not.toContainText(/salaries|Not for sharing/);
      await expect.poll(() => person.storedFiles()).toEqual([]);
      await expect(await search(person, 'salaries')).toContainText('Nothing found');
    }
  });
});

test('members compare fingerprints, write privately, block and leave', async ({
  desktop,
  server,
  startServer,
  randomFile,
}) => {
  const [ana, ben, cem] = await Promise.all([desktop('Ana'), desktop('Ben'), desktop('Cem')]);
  const invite = await meet(ana, ben);

  await test.step('their link outlives the server, and a newcomer finds them when it is back', async () => {
    await server.kill();
    await ana.say('Still there?');
    await expect(ben.message('Still there?')).toBeVisible();
    await startServer({ port: server.port });
    await cem.join(invite);
    await Promise.all([ana, ben, cem].map((person) => person.seesOnline(2)));
    await expect(cem.message('Still there?')).toBeVisible();
  });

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
    await expect(ana.timeline.getByRole('article')).toHaveText([/Still there/, /No thanks/]);
    await ana.button('Unblock', member(ana, 'Cem')).click();
    await expect(ana.timeline.getByRole('article')).toHaveText([
      /Still there/,
      /Buy my boat/,
      /Last chance/,
      /No thanks/,
    ]);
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
    await ben.open('Ana');
    await expect(ben.page.getByText('You no longer share a room')).toBeVisible();
    await cem.client.quit();
    await expect(member(ana, 'Cem')).toContainText('Offline');
  });
});

test('markup stays text in a name, a room, a message and a file name', async ({ desktop, randomFile }) => {
  const markup = '<img src=x onerror=alert(1)><b>&amp;';
  const [ana, ben] = await Promise.all([desktop(`Ana ${markup}`), desktop('Ben')]);
  await ben.join(await ana.createRoom(`Room ${markup}`));
  await ana.seesOnline(1);

  await ana.textbox('Message').fill(`Text ${markup}`);
  await ana.send(await randomFile(`File ${markup}\u202efdp.exe`, 10), await randomFile('plain.txt', 10));
  await expect(ben.card(`File ${markup}\ufffdfdp.exe`)).toBeVisible();
  await expect(ben.message(`Text ${markup}`)).toContainText(`Ana ${markup}`);
  await expect(ben.page.getByRole('heading', { name: `Room ${markup}` })).toBeVisible();
  await ben.button('Members').click();
  await expect(member(ben, `Ana ${markup}`)).toBeVisible();
  await expect(await search(ben, 'onerror')).toContainText(markup);
  await expect(ben.page.locator('img, b')).toHaveCount(0);
});
