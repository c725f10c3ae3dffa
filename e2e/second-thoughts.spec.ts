import { MiB } from './support/files';
import { expect, expectSameBytes, query, test } from './support/people';
import { meet, type Person } from './support/person';
import { deleteConversation } from './support/stored-bytes';

const conversations = (person: Person) =>
  person.page.getByRole('navigation', { name: 'Conversations' }).getByRole('button');

test('what is deleted stays deleted, and what is undone works again', async ({ desktop, reopen, randomFile }) => {
  const [ana, first] = await Promise.all(['Ana', 'Ben'].map((name) => desktop(name, { server: undefined })));
  let ben = first;
  const invite = await meet(ana, ben);

  await test.step('a deleted message leaves a reply that was being written, and the search results', async () => {
    await ana.say('the secret word');
    await ben.message('the secret word').hover();
    await ben.button('Reply', ben.message('the secret word')).click();
    await ben.page.getByPlaceholder('Search').fill('secret');
    await expect(ben.page.getByRole('region', { name: 'Search results' })).toContainText('secret word');
    await ana.deleteForEveryone('the secret word');
    await expect(ben.page.locator('body')).not.toContainText('secret word');
    await ben.page.getByPlaceholder('Search').clear();
  });

  await test.step('a download that was blocked goes on by itself when the block is lifted', async () => {
    const file = await randomFile('chart.bin', MiB);
    await ana.send(file);
    await ana.button('Members').click();
    await ana.button('Block').click();
    await ana.button('Block', ana.page.getByRole('dialog')).click();
    await expect(ana.button('Unblock')).toBeVisible();
    await ben.press('Download', 'chart.bin');
    await ben.expectStatus('chart.bin', 'not-found');
    await ana.button('Unblock').click();
    await expectSameBytes(ben, file);
  });

  await test.step('a deleted direct conversation comes back only with what is new', async () => {
    await ana.button('Direct message').click();
    await expect(ana.page.getByText('Private conversation')).toBeVisible();
    await ana.say('old news');
    await ben.open('Ana');
    await ben.say('old answer');
    await deleteConversation(ben);
    await ben.client.quit();
    ben = await reopen(ben);
    await ben.seesOnline(1);
    await expect(conversations(ben)).toHaveCount(1);
    await ana.say('fresh news');
    await ben.open('Ana');
    await ben.say('fresh answer');
    await expect(ben.timeline.getByRole('article')).toHaveText([/fresh news/, /fresh answer/]);
    await expect(ana.timeline.getByRole('article')).toHaveText([
      /old news/,
      /old answer/,
      /fresh news/,
      /fresh answer/,
    ]);
    expect(JSON.stringify(query(ben, 'SELECT event FROM events'))).not.toContain('old ');
  });

  await test.step('a host who deleted the room hosts it again from its invite, quoted by a mail program', async () => {
    await ana.open('Harbour');
    await deleteConversation(ana);
    await ana.open('Ben');
    await expect(ana.page.getByText('You no longer share a room')).toBeVisible();
    await ana.join(invite.replace(/.{40}/g, '$&\n> '));
    await ana.seesOnline(1);
    await expect(ana.card('chart.bin')).toBeVisible();
  });
});
