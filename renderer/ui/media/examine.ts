import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { sniff, SNIFF_BYTES } from '../../../shared-kernel/files/inline-type';
import { MAX_COPIED_FILE_BYTES } from '../../../shared-kernel/limits';
import type { OutgoingFile, PickedFile } from '../../domains/ferry';
import { makePreview } from './make-preview';
import { eraseLocation, hasLocation } from './photo-location';

const PHOTO_FORMATS = ['jpg', 'heic', 'avif', 'webp', 'png', 'tif', 'dng'];
const PHOTO_NAME = /\.(jpe?g|hei[cf]|avif|webp|png|tiff?|dng)$/i;

export type ExaminedFile = OutgoingFile & { location?: 'present' | 'removed' };

async function bytesOf(file: PickedFile, part: Blob): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return new Uint8Array(await part.arrayBuffer());
  } catch {
    throw new FerryError('unreadable.attached-file', { name: file.name });
  }
}

/** Adds what the composer knows of a file before it is sent: its preview, and whether it gives away a location. */
export async function examine(file: PickedFile, withPreview: boolean): Promise<ExaminedFile> {
  const { blob } = file;
  if (!blob || !(withPreview || PHOTO_NAME.test(file.name))) return file;
  const { format = '', inlineType = '' } = await sniff(await bytesOf(file, blob.slice(0, SNIFF_BYTES)));
  const [kind] = inlineType.split('/');
  const fitsMemory = blob.size <= MAX_COPIED_FILE_BYTES;
  const previewable = withPreview && (kind === 'video' || (kind === 'image' && fitsMemory));
  const located = PHOTO_FORMATS.includes(format) && fitsMemory && hasLocation(await bytesOf(file, blob));
  return {
    ...file,
    preview: previewable ? await makePreview(blob, kind) : undefined,
    location: located ? 'present' : undefined,
  };
}

export async function withoutLocation(file: ExaminedFile): Promise<ExaminedFile> {
  if (!file.blob) return file;
  const photo = await bytesOf(file, file.blob);
  eraseLocation(photo);
  // With its grant, the original on disk would be sent in place of this copy.
  return { ...file, blob: new Blob([photo], { type: file.blob.type }), grant: undefined, location: 'removed' };
}
