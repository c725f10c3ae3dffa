import type { Page } from '@playwright/test';
import { expect, test } from '../support/fixtures';
import { LAST_WORDS, seedProfile } from '../support/heavy-profile';
import { Person } from '../support/person';

const ROOMS = 200;

/** Through the hook that React offers its developer tools, notes each room that is drawn again, and if in vain. */
const NOTE_DRAWN_ROWS = `
  const PERFORMED_WORK = 1;
  window.drawn = new Set();
  const visit = (fiber) => {
    for (; fiber; fiber = fiber.sibling) {
      const [now, before] = [fiber, fiber.alternate].map((one) => one?.memoizedProps?.conversation);
      if (now && before && fiber.flags & PERFORMED_WORK) {
        drawn.add(JSON.stringify(now) === JSON.stringify(before) ? now.name + ' in vain' : now.name);
      }
      if (fiber.child !== fiber.alternate?.child) visit(fiber.child);
    }
  };
  window.__REACT_DEVTOOLS_GLOBAL_HOOK__ = {
    supportsFiber: true,
    inject: () => 1,
    onCommitFiberRoot: (_, root) => visit(root.current),
  };`;

function takeDrawn(page: Page): Promise<string[]> {
  return page.evaluate('(() => { const rooms = [...drawn].sort(); drawn.clear(); return rooms; })()');
}

test('among 200 rooms, a keystroke or a message redraws no other room, and Tab reaches the last', async ({
  scratch,
  startServer,
  launchDesktop,
}) => {
  const { url: server } = await startServer();
  const profile = scratch.path('ana');
  const invites = seedProfile(profile, { rooms: ROOMS, members: 2, messages: 1, server });
  const ana = new Person(await launchDesktop({ profile }));
  await expect(ana.message(LAST_WORDS)).toBeVisible();
  await ana.page.addInitScript(NOTE_DRAWN_ROWS);
  await ana.page.reload();
  const list = ana.page.getByRole('navigation', { name: 'Conversations' });
  const rows = list.getByRole('listitem');

  const ben = await Person.named('Ben', await launchDesktop());
  await ben.join(invites[4]);
  await ben.say('Here I am');
  await expect(rows.first()).toContainText('Ben: Here I am');
  await ana.open('Room 2');
  await ana.say('Now this is on top');
  await expect(rows.first()).toContainText('Now this is on top');
  await takeDrawn(ana.page);

  await ana.textbox('Message').pressSequentially('A draft');
  await ben.say('And again');
  await expect(rows.first()).toContainText('Ben: And again');
  const drawn = await takeDrawn(ana.page);
  expect(drawn).toContain('Room 5');
  // Parts of the open conversation have reasons of their own to be drawn.
  expect(drawn.filter((room) => room.endsWith('in vain') && room !== 'Room 2 in vain')).toEqual([]);
  expect(await rows.count()).toBeLessThan(ROOMS / 4);
  await expect(rows.first()).toHaveAttribute('aria-setsize', `${ROOMS}`);

  await ana.open('Room 1');
  await expect(rows.filter({ hasText: 'Room 2' }).first()).toContainText('Draft: A draft');
  await ana.button('Room 6', list).focus();
  for (let room = 7; room <= ROOMS; room++) {
    await list.getByText(`Room ${room}`, { exact: true }).waitFor({ state: 'attached' });
    await ana.page.keyboard.press('Tab');
  }
  await expect(ana.button(`Room ${ROOMS}`, list)).toBeFocused();
});
