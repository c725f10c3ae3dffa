import { search } from '../support/panels';
import { expect, test } from '../support/people';
import { meet } from '../support/person';

test('a long history pages, and keeps the reader’s place', async ({ desktop }) => {
  const [ana, ben] = await Promise.all([desktop('Ana'), desktop('Ben')]);
  await meet(ana, ben);

  await test.step('the newest message stays in view, unless the reader has scrolled up', async () => {
    await ana.textbox('Message').focus();
    for (let line = 1; line <= 200; line++) {
      await ana.page.keyboard.insertText(`Line ${line}.`);
      await ana.page.keyboard.press('Enter');
      if (line % 50 === 0)
        for (const person of [ana, ben]) await expect(person.message(`Line ${line}.`)).toBeInViewport();
    }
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
      await expect(ben.message('Line 1.')).toBeInViewport({ timeout: 200 });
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
    await ben.button('Harbour, 70 unread').click();
    await expect(ben.timeline.getByText('Unread', { exact: true })).toBeInViewport();
    // Time for the list to load the page above, which must not move it.
    await ben.page.waitForTimeout(1500);
    await expect(ben.message('Unseen 1.')).toBeInViewport();
    await expect(ben.timeline.locator('.timeline-row', { hasText: 'Unread' })).toContainText('Unseen 1.');
  });
});
