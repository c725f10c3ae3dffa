import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { lockProfile } from '../node-platform/profile-lock';
import { desktopCommand } from './support/desktop';
import { expect, test } from './support/people';
import { Person } from './support/person';

test('a profile that another program holds is refused with the reason', async ({ scratch }) => {
  const profile = scratch.path('profile');
  mkdirSync(profile);
  const unlock = lockProfile(profile, console.error);
  const [program, ...args] = desktopCommand({ profile });
  const { status, stderr } = spawnSync(program, args, { encoding: 'utf8', timeout: 30_000 });
  unlock();
  expect(stderr).toContain(`Ferry could not start: Another Ferry is using the profile in ${profile}.`);
  expect(status).toBe(1);
});

test('a message that is being saved when the app is told to quit is kept', async ({ desktop, launchDesktop }) => {
  const ana = await desktop('Ana');
  const { profile } = ana.client;
  await ana.createRoom();
  const composer = ana.page.getByRole('textbox', { name: 'Message' });
  await composer.fill('Last words');
  const pid = await ana.client.app.evaluate(({ app, BrowserWindow }) => {
    // The quit begins before the page has seen the key.
    BrowserWindow.getAllWindows()[0].webContents.once('console-message', () => app.quit());
    return process.pid;
  });
  await composer.evaluate((field) => {
    setTimeout(() => {
      console.info('Sending');
      for (const until = performance.now() + 300; performance.now() < until;);
      field.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter', bubbles: true, cancelable: true }));
    }, 100);
  });
  await expect.poll(() => ana.client.pids()).not.toContain(pid);

  const again = new Person(await launchDesktop({ profile }));
  await expect(again.message('Last words')).toBeVisible();
});
