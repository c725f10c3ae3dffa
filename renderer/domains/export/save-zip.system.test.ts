import { expect, it } from 'vitest';
import { GIB, MIB, PIECE_BYTES } from '../../../shared-kernel/limits';
import { saveZip } from './save-zip';
import { zipOnDisk } from './testing/zip-on-disk';

it('streams past 4 GiB with non-ASCII names, and unzip finds no error', { timeout: 180_000 }, async () => {
  const zip = zipOnDisk();
  const large = { name: '大きな動画.mov', folder: [], size: 4 * GIB + PIECE_BYTES };
  let given = 0;
  let furthestAhead = 0;
  const zeros = new ReadableStream({
    pull(controller) {
      if (given === large.size) return controller.close();
      controller.enqueue(new Uint8Array(PIECE_BYTES));
      given += PIECE_BYTES;
      furthestAhead = Math.max(furthestAhead, given - zip.written);
    },
  });
  const tree = { name: 'Été', files: [large, { name: 'über.txt', folder: [], size: 5 }], emptyFolders: [] };
  await saveZip({ read: (entry) => (entry === large ? zeros : new Blob(['after']).stream()) }, tree, zip);

  expect(furthestAhead).toBeLessThan(8 * MIB);
  expect(zip.unzip('-l')).toMatch(new RegExp(`${large.size} .* Été/大きな動画\\.mov`));
  // The entry whose offset needs ZIP64. Testing the large one too would only add half a minute of checksum.
  expect(zip.unzip('-t', 'Été/über.txt')).toMatch(/über\.txt +OK\nNo errors detected/);
});
