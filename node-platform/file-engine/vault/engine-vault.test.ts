import { randomBytes } from 'node:crypto';
import { appendFileSync, cpSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { PIECE_BYTES as PIECE } from '../../../shared-kernel/limits';
import { editedPath } from '../../../shared-kernel/store/store-paths';
import { LINKED, revise } from '../../../shared-kernel/store/testing/sharing-cases';
import { upTo } from '../../../shared-kernel/store/testing/store-contract';
import { fails, noise, sameBytes } from '../../../shared-kernel/store/testing/store-rig';
import { closing, readFrom, writeDurably } from '../../../shared-kernel/store/volume-io';
import { temporaryFolder } from '../../testing/temporary-folder';
import { engineRig, filesUnder, holds, sha256 } from '../testing/engine-rig';
import { keyFilePath } from './key-file';

it('reads back any run of writes as a plain file would', async () => {
  const { vault, rig, turnOn } = engineRig();
  await turnOn();
  const near = fc.tuple(fc.nat(3), fc.integer({ min: -2, max: 2 })).map(([n, by]) => Math.max(0, n * PIECE + by));
  const writes = fc.array(fc.tuple(near, near.filter(Boolean)), { maxLength: 5 });
  const property = fc.asyncProperty(writes, async (all) => {
    const model = new Uint8Array(Math.max(0, ...all.map(([at, length]) => at + length)));
    await closing(await vault.volume.openToWrite(rig.path()), async (file) => {
      for (const [seed, [at, length]] of all.entries()) {
        model.set(noise(length, seed), at);
        await file.write(noise(length, seed), at);
      }
      const read = noise(model.length + 1);
      sameBytes(read.subarray(0, await file.read(read, 0)), model);
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

it.each([
  [false, 5],
  [true, 9],
])('with random IVs %s, keeps two files that share four chunks in %i', async (randomIvs, chunks) => {
  const { rig, turnOn, packedBytes, profile } = engineRig();
  await turnOn({ randomIvs });
  await rig.add(noise(4 * PIECE));
  await rig.add(noise(5 * PIECE));
  expect(Math.floor(packedBytes() / PIECE)).toBe(chunks);
  for (const secret of [noise(32), sha256(noise(PIECE)).subarray(0, 12)]) expect(holds(profile, secret)).toBe(false);
});

it('takes orphans off the disk, from a pack that is mostly in use and from one that is not', async () => {
  const { rig, turnOn, packs, packedBytes, profile, vault } = engineRig();
  await turnOn();
  const small = await rig.add(noise(999, 2));
  const ciphertext = readFileSync(packs()[0]!).subarray(100, 200);
  const [large, kept] = [await rig.add(noise(8 * PIECE)), await rig.add(noise(PIECE, 3))];
  await rig.api['delete-file'](small);
  expect(holds(profile, ciphertext)).toBe(false);
  await rig.api['delete-file'](large);
  expect(packedBytes()).toBe(PIECE + 29);
  sameBytes(await rig.read(kept), noise(PIECE, 3));
  await rig.api['delete-conversation-files'](rig);
  vault.emptyLog();
  expect([packs(), holds(profile, rig.folder)]).toEqual([[], false]);
});

it('names a damaged chunk, and needs only that piece again', async () => {
  const { rig, turnOn, packs } = engineRig();
  await turnOn();
  const file = await rig.add(noise(4 * PIECE));
  const pack = readFileSync(packs()[0]!);
  pack[2 * PIECE + 999]! ^= 1;
  writeFileSync(packs()[0]!, pack);
  await expect(rig.read(file)).rejects.toFailSaying(/^Chunk [0-9a-f]{12} in the vault is damaged/);
  expect(rig.events).toMatchObject([{ type: 'file-damaged', relativePath: file.relativePath }]);
  const offer = { ...(await rig.offer(noise(4 * PIECE))), file };
  expect((await rig.open(offer)).have.flat()).toEqual([0, 2, 3, 4]);
  await rig.give(offer, [2]);
  await rig.api['finish-download']({ file });
  sameBytes(await rig.read(file), noise(4 * PIECE));
});

it('deletes but neither reads nor writes while locked', async () => {
  const { rig, turnOn, vault, packs } = engineRig();
  await turnOn();
  const file = await rig.add(noise(2 * PIECE));
  await vault.api['set-vault-key']({ randomIvs: false });
  await fails('locked', rig.read(file));
  await fails('locked', rig.add(noise(9)));
  await rig.api['delete-file'](file);
  expect([packs(), rig.events]).toEqual([[], []]);
});

it('moves files in and out under a running download, keeping what they share, and leaving edits alone', async () => {
  const { rig, turnOn, vault, profile, packs } = engineRig();
  const base = await rig.add(noise(LINKED + 5));
  const twin = { ...base, relativePath: rig.path() };
  await rig.api['copy-file']({ file: twin, from: base, inPlace: false });
  const { file: revision } = await revise(rig, base, noise(LINKED + 99));
  const edit = editedPath(rig.path(), 1);
  await writeDurably(vault.volume, edit, Buffer.from('mine'));
  const offer = await rig.offer(noise(40 * PIECE, 7));
  await rig.open(offer);
  await rig.give(offer, [3]);
  const check = async () => {
    for (const file of [base, twin, revision]) sameBytes(await rig.read(file), noise(file.size));
  };

  await Promise.all([turnOn(), rig.give(offer, upTo(20)), check()]);
  expect(filesUnder(profile).filter((path) => !path.includes('vault'))).toEqual([join(profile, edit)]);
  await check();
  const finish = rig.give(offer, upTo(40, 20)).then(() => rig.api['finish-download'](offer));
  await Promise.all([vault.api['move-files']({ direction: 'out' }), finish, check()]);
  await check();
  expect(packs()).toEqual([]);
  sameBytes(readFileSync(join(profile, offer.file.relativePath)), noise(40 * PIECE, 7));
  expect(statSync(join(profile, twin.relativePath)).nlink).toBe(3);
  sameBytes(await readFrom(vault.disk, edit, 0, 9), Buffer.from('mine'));
});

it.each([false, true])(
  'cuts what a deleted revision added off the file that it grew from (vault: %s)',
  async (inVault) => {
    const { rig, turnOn, vault } = engineRig();
    const base = await rig.add(noise(LINKED + 5));
    const { file } = await revise(rig, base, noise(LINKED + PIECE + 9));
    await rig.api['trim-file']({ ...base, members: 1 });
    if (inVault) await turnOn();
    sameBytes(await rig.read(file), noise(file.size));
    await rig.api['delete-file'](file);
    expect(await vault.volume.size(base.relativePath)).toBe(file.size);
    await rig.api['trim-file']({ ...base, members: 1 });
    expect(await vault.volume.size(base.relativePath)).toBe(base.size);
    sameBytes(await rig.read(base), noise(base.size));
  },
);

it.each(['in', 'out'] as const)(
  'finishes or undoes a move %s from any point at which it was cut off',
  async (direction) => {
    const key = randomBytes(32);
    const { rig, vault, profile, turnOn } = engineRig();
    const files = [await rig.add(noise(2 * PIECE + 1)), await rig.add(noise(7)), await rig.add(noise(0))];
    await (direction === 'in' ? vault.api['set-vault-key']({ key, randomIvs: false }) : turnOn({ key }));
    writeFileSync(keyFilePath(profile), '');

    // A copy of the profile between two turns of the event loop is what a killed process would have left.
    const snapshots = new Map<string, string>();
    let moving = true;
    const move = vault.api['move-files']({ direction }).finally(() => (moving = false));
    while (moving) {
      await new Promise(setImmediate);
      try {
        const state = () =>
          filesUnder(profile)
            .map((path) => [path, statSync(path).size])
            .join();
        const [before, copy] = [state(), temporaryFolder()];
        if (snapshots.has(before)) continue;
        cpSync(profile, copy, { recursive: true });
        if (state() === before) snapshots.set(before, copy);
      } catch {
        // An I/O thread renamed a file during the copy.
      }
    }
    await move;
    expect(snapshots.size).toBeGreaterThan(5);

    for (const [index, copy] of [...snapshots.values()].entries()) {
      const next = engineRig(copy);
      await next.vault.api['set-vault-key']({ key, randomIvs: false });
      await next.vault.api['move-files']({ direction: index % 2 ? 'in' : 'out' });
      for (const file of files) sameBytes(await next.rig.read(file), noise(file.size));
      expect(holds(copy, noise(7))).toBe(index % 2 === 0);
      const kept = [`${rig.folder}/files`, `pieces/${rig.folder}/files`].map((folder) =>
        next.vault.volume.names(folder),
      );
      expect((await Promise.all(kept)).flat()).toHaveLength(4);
    }
  },
);

it('sweeps up what was never indexed, but nothing if the index is missing', async () => {
  const { rig, vault, profile, turnOn, packs, packedBytes } = engineRig();
  await turnOn();
  await rig.add(noise(99));
  await vault.close();
  writeFileSync(keyFilePath(profile), '');
  appendFileSync(packs()[0]!, 'torn');
  writeFileSync(join(profile, 'vault/packs', '0'.repeat(16)), 'stray');
  const second = engineRig(profile);
  await expect.poll(packedBytes).toBe(99 + 29);
  await second.vault.close();
  rmSync(join(profile, 'vault/index.sqlite'));
  await fails('damaged-profile', engineRig(profile).turnOn());
  expect(packedBytes()).toBe(99 + 29);
});

it('refuses an index from a newer version, and leaves it as it is', async () => {
  const { vault, profile, turnOn } = engineRig();
  await turnOn();
  await vault.close();
  const index = join(profile, 'vault/index.sqlite');
  new Sqlite(index).exec('PRAGMA user_version = 2').close();
  const before = readFileSync(index);
  await fails('newer-profile', engineRig(profile).turnOn());
  sameBytes(readFileSync(index), before);
});
