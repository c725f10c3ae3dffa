import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { attach, DRIVABLE, freshClone, printed, terminalEnv } from '../support/as-a-user';
import { MiB, sha256, writeRandomFile } from '../support/files';
import { expect, test } from '../support/fixtures';
import { meet, Person } from '../support/person';
import { freePort, processTree } from '../support/processes';

const RUNNING_AT = /Ferry is running at (\S+)\n/;

test('npm start works in a fresh clone', async ({ scratch, track, startProcess, launchBrowser }) => {
  test.setTimeout(300_000);
  const clone = await freshClone(scratch.path('a fresh clone'));
  const npmStart = (env: NodeJS.ProcessEnv, ...args: string[]) =>
    startProcess(['npm', 'start', '--', ...args], { cwd: clone, env: { ...terminalEnv, ...env } });
  const file = await writeRandomFile(scratch.path('report.bin'), MiB + 1);

  await test.step('with no display it says so, and two browsers chat and send a file', async () => {
    const start = await npmStart({ DISPLAY: undefined });
    const url = await printed(start, RUNNING_AT);
    expect(start.output()).toContain('There is no display');

    const ana = await Person.named('Ana', await launchBrowser({ url }));
    const ben = await Person.named('Ben', await launchBrowser({ url }));
    await meet(ana, ben);
    await ben.say('Send it over');
    await expect(ana.message('Send it over')).toBeVisible();
    await ana.send(file);
    await ben.download('report.bin');
    const [saved] = await Promise.all([ben.page.waitForEvent('download'), ben.press('Save as', 'report.bin')]);
    expect(await sha256(await saved.path())).toBe(await sha256(file));
    await Promise.all([ana.client.kill(), ben.client.kill(), start.kill()]);
  });

  await test.step('without Electron it says why, repeats no work, and stops on Ctrl+C', async () => {
    const deadMirror = {
      ELECTRON_MIRROR: `http://127.0.0.1:${await freePort()}/`,
      electron_config_cache: scratch.path('empty-cache'),
    };
    const start = await npmStart({ ...deadMirror, FERRY_ELECTRON_FALLBACK: undefined });
    const url = await printed(start, RUNNING_AT);
    expect(start.output()).toContain('Electron could not be downloaded');
    expect(start.output()).not.toMatch(/Installing|Built|Using the fallback/);
    expect((await fetch(`${url}/healthz`)).ok).toBe(true);

    for (const pid of processTree(start.pid).reverse()) process.kill(pid, 'SIGINT');
    await start.exited;
    await expect(fetch(`${url}/healthz`)).rejects.toThrow();
  });

  await test.step('it opens the app on the given profile, and a room needs no server', async () => {
    const start = await npmStart({ FERRY_ELECTRON_FALLBACK: '1', LC_ALL: 'C' }, '--profile', 'my profile', ...DRIVABLE);
    const profile = path.join(clone, 'my profile');
    const cleo = await Person.named('Cleo', track('desktop', await attach(start, profile)));
    await cleo.createRoom();
    // In the C locale, Chromium would drop a file of this name.
    const accented = await writeRandomFile(scratch.path('résumé.bin'), MiB);
    await cleo.send(accented);
    expect(await Promise.all(cleo.storedFiles().map(sha256))).toEqual([await sha256(accented)]);
  });
});

test('the lockfile names no registry, so it installs from any', async () => {
  expect(await readFile(new URL('../../package-lock.json', import.meta.url), 'utf8')).not.toContain('"resolved"');
});
