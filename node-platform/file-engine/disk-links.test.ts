import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { LINKED, revise } from '../../shared-kernel/store/testing/sharing-cases';
import { noise, sameBytes } from '../../shared-kernel/store/testing/store-rig';
import { engineRig } from './testing/engine-rig';

it('lets an edit reach only the file that was opened, whether that was before or after it was shared', async () => {
  const { rig, vault } = engineRig();
  const from = await rig.add(noise(99));
  const [twin, later] = [
    { ...from, relativePath: rig.path() },
    { ...from, relativePath: rig.path() },
  ];
  await rig.api['copy-file']({ file: twin, from, inPlace: false });
  const opened = await vault.disk.handOut(from.relativePath, from.size);
  await rig.api['copy-file']({ file: later, from, inPlace: false });
  writeFileSync(opened, 'edited', { flag: 'r+' });
  for (const file of [twin, later]) sameBytes(await rig.read(file), noise(99));
});

it('grows a large file without copying it, and hands out each revision as it was sent', async () => {
  const { rig, vault, profile } = engineRig();
  const base = await rig.add(noise(LINKED + 5));
  const { file } = await revise(rig, base, noise(LINKED + 999));
  expect(statSync(join(profile, file.relativePath)).ino).toBe(statSync(join(profile, base.relativePath)).ino);
  for (const { relativePath, size } of [base, file]) {
    sameBytes(readFileSync(await vault.disk.handOut(relativePath, size)), noise(size));
  }
});
