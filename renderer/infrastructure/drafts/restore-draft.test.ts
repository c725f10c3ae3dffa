import { expect, it } from 'vitest';
import { MIB } from '../../../shared-kernel/limits';
import { draftListSchema, listDraft, withoutContents } from './draft-list';
import { restoreDraft } from './restore-draft';

const preview = { width: 4, height: 3 };
const pasted = (name: string, size = 3) => ({ name, size, folder: [], blob: new Blob([new Uint8Array(size).fill(7)]) });
const picked = (name: string) => ({
  name,
  size: 5,
  folder: [],
  modifiedAt: 1000,
  grant: { path: `/${name}`, proof: 'old' },
  preview,
});
const found = (name: string, modifiedAt = 1000) => ({
  grant: { path: `/${name}`, proof: 'new' },
  size: 5,
  modifiedAt,
  isFolder: false,
});
const folder = (name: string, files) => ({ name, files, emptyFolders: [['empty']], skipped: [] });

function afterRestart(draft, { renewed = [], withContents = true, alter = (list) => list } = {}) {
  const { list, blobs } = listDraft({ files: [], folders: [], withoutLocations: false, ...draft }, withContents);
  const stored = draftListSchema.parse(JSON.parse(JSON.stringify(alter(list))));
  return restoreDraft(stored, { blobs, renewed, readFolder: async () => undefined });
}

it('names what has gone or changed on the disk, and drops a thumbnail that may be out of date', async () => {
  const files = ['same', 'edited', 'moved'].map(picked);
  const draft = await afterRestart({ files }, { renewed: [found('same'), found('edited', 2000)] });
  expect(draft).toMatchObject({ gone: ['moved'], changed: ['edited'], notKept: [] });
  expect(draft.files.map((file) => [file.name, file.grant.proof, file.preview])).toEqual([
    ['same', 'new', preview],
    ['edited', 'new', undefined],
  ]);
});

it('keeps the bytes of what has no path, up to a limit, and a folder only whole', async () => {
  const files = [pasted('film', 51 * MIB), pasted('note'), pasted('scan', 30 * MIB)];
  const folders = [folder('Large', [pasted('a'), pasted('b', 30 * MIB)]), folder('Small', [pasted('c')])];
  const draft = await afterRestart({ files, folders });
  expect(draft.notKept).toEqual(['film', 'Large']);
  expect(draft.files.map(({ name }) => name)).toEqual(['note', 'scan']);
  expect(await draft.files[0].blob.bytes()).toEqual(new Uint8Array([7, 7, 7]));
  expect(draft.folders).toMatchObject([{ name: 'Small', files: [{ name: 'c' }], emptyFolders: [['empty']] }]);
});

it.each([{ withContents: false }, { alter: withoutContents }])(
  'keeps paths but no content under a vault',
  async (how) => {
    const attached = { files: [pasted('note'), picked('photo')], folders: [folder('Small', [pasted('c')])] };
    const draft = await afterRestart(attached, { ...how, renewed: [found('photo')] });
    expect(draft).toMatchObject({ notKept: ['note', 'Small'], files: [{ name: 'photo', preview: undefined }] });
  },
);
