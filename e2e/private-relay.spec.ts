import { formatInvite, parseInvite } from '../shared-kernel/addresses/invite';
import { relayOptions } from '../relay-server/testing/relay-process';
import { expect, test } from './support/fixtures';
import { Person } from './support/person';

test('a relay at a private address brings a question, whose answer can be taken back', async ({
  launchDesktop,
  startServer,
  scratch,
}) => {
  // Nobody agrees to it here. It is the test's own, so that even a fault could reach nothing else.
  const relay = await startServer({ ...relayOptions(scratch.path('relay')), host: '127.0.0.2' });
  const { host } = new URL(relay.url);
  const ana = await Person.named('Ana', await launchDesktop());
  const invite = parseInvite(await ana.createRoom('Lighthouse keepers'));
  const ben = await Person.named('Ben', await launchDesktop());
  await ben.join(formatInvite({ ...invite, relays: [relay.url] }));

  const question = ben.page.getByRole('status').filter({ hasText: `names a relay at ${host}` });
  await expect(question).toBeVisible();
  await ben.button('Don’t use it').click();
  await expect(question).toBeHidden();

  await ben.button('Settings').click();
  await ben.button(`Ask again about ${host}`).click();
  await ben.page.keyboard.press('Escape');
  await expect(question).toBeVisible();
});
