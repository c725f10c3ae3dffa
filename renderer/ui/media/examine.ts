import { defaultIfEmpty, filter, firstValueFrom, from, lastValueFrom, mergeMap, toArray } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { sniff, SNIFF_BYTES } from '../../../shared-kernel/files/inline-type';
import { MAX_COPIED_FILE_BYTES } from '../../../shared-kernel/limits';
import type { OutgoingFile, PickedFile, PickedFolder } from '../../domains/ferry';
import type { Shell } from '../../shell/shell';
import { patched, readPart, type Finding, type PickedBytes } from './location/bytes';
import { findLocation, isNamedAsMedia } from './location/find-location';
import { makePreview } from './make-preview';

/** Each may be a photo that is held whole. */
const FILES_AT_ONCE = 4;

/**
 * A location is `present` until the person asks for it to go. Every file then gets one of the others: it was `removed`,
 * there was `none`, it is `kept`, it is `doubtful` since part of the file can't be read, or the file is `unchecked`.
 */
export type LocationState = 'present' | 'removed' | 'none' | 'kept' | 'doubtful' | 'unchecked';

export type ExaminedFile = OutgoingFile & {
  location?: LocationState;
  /** The file as it was picked, if it is `altered`. */
  original?: PickedFile;
};
export type ExaminedFolder = Omit<PickedFolder, 'files'> & { files: ExaminedFile[] };

export interface Attached {
  files: readonly ExaminedFile[];
  folders: readonly ExaminedFolder[];
}

export function allFiles({ files, folders }: Attached): ExaminedFile[] {
  return [...files, ...folders.flatMap((folder) => folder.files)];
}

function showsLocation(found: Finding | undefined): boolean {
  return !!found && (found.patches.length > 0 || found.remains === 'location');
}

type Reader = Pick<Shell, 'openPicked'> | undefined;

/** A `File` can no longer be read once it has grown, and the files of a desktop's folder have none. */
async function bytesOf(file: PickedFile, shell: Reader, version: 'any' | 'one'): Promise<PickedBytes> {
  const { name, grant, blob } = file;
  const bytes = grant && shell?.openPicked ? await shell.openPicked({ name, grant }, version) : blob;
  if (!bytes) throw new FerryError('unreadable.attached-file', { name });
  return bytes;
}

/** Adds what the composer knows of a file before it is sent: its preview, and whether it gives away a location. */
export async function examine(file: OutgoingFile, withPreview: boolean, shell: Reader): Promise<ExaminedFile> {
  const { blob } = file;
  // A draft's file that has come back from the disk has no blob, and keeps the preview that it had.
  if (!(blob ?? file.grant) || !(withPreview || isNamedAsMedia(file.name))) return file;
  const unreadable = (): never => {
    throw new FerryError('unreadable.attached-file', { name: file.name });
  };
  const bytes = await bytesOf(file, shell, 'any').catch(unreadable);
  const { inlineType = '' } = await sniff(await readPart(bytes, 0, SNIFF_BYTES).catch(unreadable));
  const [kind] = inlineType.split('/');
  const previewable =
    blob && withPreview && (kind === 'video' || (kind === 'image' && blob.size <= MAX_COPIED_FILE_BYTES));
  // A long video can have thousands of headers, and its location is among the first.
  const located = showsLocation(await findLocation(bytes, kind === 'video').catch(unreadable));
  return {
    ...file,
    preview: previewable ? await makePreview(blob, kind) : file.preview,
    location: located ? 'present' : undefined,
  };
}

/** Marks the first file that is seen to have a location. That is enough to ask, and a folder can hold thousands. */
export async function examineFolder(folder: PickedFolder, shell: Reader): Promise<ExaminedFolder> {
  async function ifLocated(file: PickedFile): Promise<PickedFile | undefined> {
    const looking = bytesOf(file, shell, 'any').then((bytes) => findLocation(bytes, true));
    // Sending reports a file that can't be read.
    return showsLocation(await looking.catch(() => undefined)) ? file : undefined;
  }
  const located = await firstValueFrom(
    from(folder.files.filter(({ name }) => isNamedAsMedia(name))).pipe(
      mergeMap(ifLocated, 4 * FILES_AT_ONCE),
      filter(Boolean),
      defaultIfEmpty(undefined),
    ),
  );
  if (!located) return folder;
  return { ...folder, files: folder.files.map((file) => (file === located ? { ...file, location: 'present' } : file)) };
}

/** Whether removing locations has yet to look at it. */
export function awaitsRemoval({ location }: ExaminedFile): boolean {
  return location === undefined || location === 'present';
}

async function withoutLocation(file: ExaminedFile, shell: Reader): Promise<ExaminedFile> {
  const bytes = await bytesOf(file, shell, 'one').catch(() => undefined);
  const found = bytes && (await findLocation(bytes).catch(() => undefined));
  if (!bytes || !found) return { ...file, location: file.location ? 'kept' : 'unchecked' };
  const isAltered = found.patches.length > 0;
  const location = ({ nothing: isAltered ? 'removed' : 'none', unknown: 'doubtful', location: 'kept' } as const)[
    found.remains
  ];
  if (!isAltered) return { ...file, location };
  const altered = patched(bytes, found.patches);
  const modifiedAt = file.modifiedAt ?? (file.blob instanceof File ? file.blob.lastModified : undefined);
  // With its grant or its blob, the original could be sent in place of this copy.
  return {
    ...file,
    size: altered.size,
    modifiedAt,
    altered,
    blob: undefined,
    grant: undefined,
    original: file,
    location,
  };
}

/** Reads every file that is attached, whatever its name, and gives what is to be sent in place of each. */
export async function withoutLocations(attached: Attached, shell: Reader): Promise<Map<ExaminedFile, ExaminedFile>> {
  const pairs$ = from(allFiles(attached).filter(awaitsRemoval)).pipe(
    mergeMap(async (file) => [file, await withoutLocation(file, shell)] as const, FILES_AT_ONCE),
  );
  return new Map(await lastValueFrom(pairs$.pipe(toArray())));
}
