import { formatInvite, parseInvite } from '../shared-kernel/addresses/invite';
import { expect, test } from './support/people';

test('a person is warned of a wrong clock, and asked before a room changes its server', async ({
  desktop,
  startServer,
}) => {
  const ana = await desktop('Ana');
  const invite = await ana.createRoom();

  await test.step('an invite to the same room at another server', async () => {
    const { url } = await startServer();
    await ana.button('Join room').click();
    await ana.textbox('Invite link').fill(formatInvite({ ...parseInvite(invite), servers: [url] }));
    await expect(ana.page.getByRole('dialog')).toContainText(`This invite moves you to ${url}`);
    await expect(ana.button('Join')).toHaveCount(0);
    await ana.button('Join at the new server').click();
    await expect(ana.page.getByRole('dialog')).toBeHidden();
    expect(parseInvite(await ana.inviteLink()).servers).toEqual([url]);
  });

  await test.step('a clock that jumps ten years', async () => {
    await ana.page.evaluate(() => {
      const real = Date.now;
      Date.now = () => real() + 10 * 365 * 24 * 3600 * 1000;
    });
    await expect(ana.page.getByText(/This computer’s clock says .* set it before you write/)).toBeVisible({
      timeout: 20_000,
    });
  });
});
