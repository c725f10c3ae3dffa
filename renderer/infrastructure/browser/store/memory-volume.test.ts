import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { MemoryVolume } from './memory-volume';

it('reads back writes made in any order, across a rename', async () => {
  const writes = fc.array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.nat(200)));
  await fc.assert(
    fc.asyncProperty(writes, async (all) => {
      const volume = new MemoryVolume();
      const file = await volume.openToWrite('a/part');
      await volume.rename('a/part', 'a/whole');
      const model = new Uint8Array(Math.max(0, ...all.map(([bytes, offset]) => offset + bytes.length)));
      for (const [bytes, offset] of all) {
        await file.write(bytes, offset);
        model.set(bytes, offset);
      }
      const into = new Uint8Array(300);
      const reader = await volume.openToRead('a/whole');
      expect(into.subarray(0, await reader?.read(into, 0))).toEqual(model);
      expect(await volume.size('a/part')).toBeUndefined();
    }),
    { seed: 1 },
  );
});

it('refuses past either limit, and has room again once a folder is removed', async () => {
  const volume = new MemoryVolume({ fileBytes: 10, totalBytes: 15 });
  const first = await volume.openToWrite('a/1');
  await expect(volume.ensureRoom(11)).rejects.toFailSaying('each');
  await expect(first.write(new Uint8Array(2), 9)).rejects.toMatchObject({ code: 'disk-full.memory-file' });
  await first.write(new Uint8Array(10), 0);
  await (await volume.openToWrite('ab/1')).write(new Uint8Array(5), 0);
  await expect(volume.ensureRoom(1)).rejects.toFailSaying('in all');

  await volume.remove('a');
  await expect(volume.ensureRoom(10)).resolves.toBeUndefined();
  expect(await volume.size('ab/1')).toBe(5);
});
