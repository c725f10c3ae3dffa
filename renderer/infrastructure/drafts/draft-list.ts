import * as z from 'zod';
import { folderLinksSchema, previewSchema } from '../../../shared-kernel/chat/chat-events';
import { fileTraitsSchema, traitsOf } from '../../../shared-kernel/files/file-traits';
import { MIB } from '../../../shared-kernel/limits';
import type { OutgoingFile, PickedFolder } from '../../domains/ferry';
import type { DraftFiles } from '../../shell/draft-shelf';

/** Of what has no path to go back to: all that a browser attaches, and what is pasted on the desktop. */
const MAX_KEPT = { bytes: 50 * MIB, files: 200 };

const keptFileSchema = fileTraitsSchema.extend({
  name: z.string(),
  size: z.int(),
  folder: z.array(z.string()),
  path: z.string().optional(),
  /** Its place among the draft's blobs. */
  blob: z.int().optional(),
  preview: previewSchema.optional(),
});
export type KeptFile = z.infer<typeof keptFileSchema>;

const keptFolderSchema = z.object({
  name: z.string(),
  path: z.string().optional(),
  contents: z
    .object({
      files: z.array(keptFileSchema),
      emptyFolders: z.array(z.array(z.string())),
      links: folderLinksSchema.optional(),
    })
    .optional(),
});
export type KeptFolder = z.infer<typeof keptFolderSchema>;

export const draftListSchema = z.object({
  v: z.literal(1),
  files: z.array(keptFileSchema),
  folders: z.array(keptFolderSchema),
  withoutLocations: z.boolean(),
});
export type DraftList = z.infer<typeof draftListSchema>;

/** A draft as it is stored: a path for whatever has one, and the bytes of as much of the rest as there is room for. */
export function listDraft(draft: DraftFiles, withContents: boolean): { list: DraftList; blobs: Blob[] } {
  const blobs: Blob[] = [];
  let room = MAX_KEPT.bytes;
  const fit = (files: readonly OutgoingFile[]): boolean =>
    withContents &&
    blobs.length + files.length <= MAX_KEPT.files &&
    files.every(({ blob }) => blob instanceof Blob) &&
    files.reduce((sum, { size }) => sum + size, 0) <= room;

  function listFile(file: OutgoingFile): KeptFile {
    const { name, size, folder, grant, blob, preview } = file;
    const modifiedAt = file.modifiedAt ?? (blob instanceof File ? blob.lastModified : undefined);
    const listed = { name, size, folder, ...traitsOf({ ...file, modifiedAt }) };
    if (grant)
      return { ...listed, path: grant.path, preview: withContents ? previewSchema.safeParse(preview).data : undefined };
    if (!(blob instanceof Blob) || !fit([file])) return listed;
    room -= size;
    // A `File` would leave its name in IndexedDB's log.
    return { ...listed, blob: blobs.push(blob.slice(0, size, blob.type)) - 1 };
  }

  function listFolder({ name, grant, files, emptyFolders, links }: PickedFolder): KeptFolder {
    if (grant) return { name, path: grant.path };
    return fit(files) ? { name, contents: { files: files.map(listFile), emptyFolders, links } } : { name };
  }

  const [files, folders] = [draft.files.map(listFile), draft.folders.map(listFolder)];
  return { list: { v: 1, files, folders, withoutLocations: draft.withoutLocations }, blobs };
}

export function withoutContents(list: DraftList): DraftList {
  return {
    ...list,
    files: list.files.map((file) => ({ ...file, blob: undefined, preview: undefined })),
    folders: list.folders.map(({ name, path }) => ({ name, path })),
  };
}
