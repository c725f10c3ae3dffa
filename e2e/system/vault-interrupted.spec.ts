import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import path from 'node:path';
import { KiB, MiB, writeRandomFile } from '../support/files';
import { expect, expectSameBytes, test } from '../support/people';
import { filesHolding } from '../support/stored-bytes';
import { moved, progress, setVault, unlock } from '../support/vault';

const MARKER = 'marker-of-plain-text-7f3a';

test('turning the vault on and off shows progress, and survives kill -9', async ({ desktop, reopen, scratch }) => {
  let ana = await desktop('Ana');
  const files = await Promise.all(
    [1, 2, 3, 4].map((n) => writeRandomFile(scratch.path(`${n}.dat`), 96 * MiB + n * KiB)),
  );
  for (const file of files) await appendFile(file, MARKER);
  await ana.createRoom();
  await ana.send(...files);

  async function killedWhileTurning(on: boolean): Promise<void> {
    await setVault(ana, on);
    await expect(progress(ana)).toBeVisible();
    const whole = () => ana.storedFiles().filter((file) => file.endsWith('.dat')).length;
    await expect.poll(whole, { intervals: [10] }).not.toBe(on ? 4 : 0);
    await ana.client.kill();
    expect(whole(), 'files on each side').not.toBe(on ? 0 : 4);
    ana = await reopen(ana);
    await unlock(ana);
    await moved(ana);
  }

  await killedWhileTurning(true);
  expect([ana.storedFiles(), filesHolding(ana, MARKER)]).toEqual([[], []]);
  await killedWhileTurning(false);
  expect([ana.storedFiles().length, existsSync(path.join(ana.client.profile, 'vault'))]).toEqual([4, false]);
  for (const file of files) await expectSameBytes(ana, file);
});
