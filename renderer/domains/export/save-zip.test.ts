import { expect, it } from 'vitest';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { saveZip } from './save-zip';
import { zipOnDisk } from './testing/zip-on-disk';

const file = (name, text, folder = []) => ({ name, folder, text, size: Buffer.byteLength(text) });
const read = ({ text }) => new Blob([text]).stream();

it('holds every file under a safe name of its own, and the empty folders', async () => {
  const zip = zipOnDisk();
  const files = [file('a.txt', 'lower'), file('A.txt', 'upper'), file('a:b?.txt', '', ['..']), file('写真.txt', '文')];
  const emptyFolders = [['later', 'june'], ['later', 'june'], ['a.txt']];
  expect(await saveZip({ read }, { name: 'Trip?', files, emptyFolders }, zip)).toBe(true);

  expect(zip.name).toBe('Trip_.zip');
  expect(zip.entries()).toEqual(
    ['a.txt', 'A (2).txt', 'file/a_b_.txt', '写真.txt', 'later/june/', 'a (3).txt/'].map((path) => `Trip_/${path}`),
  );
  expect(zip.unzip('-p')).toBe('lowerupper文');
});

it('fails with advice when a file has been lost', async () => {
  const lost = () => new ReadableStream({ pull: (controller) => controller.error(new FerryError({ code: 'lost' })) });
  const tree = { name: 'Trip', files: [file('a.txt', 'a')], emptyFolders: [] };
  await expect(saveZip({ read: lost }, tree, zipOnDisk())).rejects.toFailSaying('Download it again');
});
