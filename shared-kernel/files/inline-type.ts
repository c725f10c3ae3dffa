import { fileTypeFromBuffer } from 'file-type';

/** How much of a file's start `sniff` needs. */
export const SNIFF_BYTES = 4100;

/** Formats that can hold no script, with the type that each is served as. */
const INLINE_TYPES: Record<string, string> = {
  jpg: 'image/jpeg',
  png: 'image/png',
  apng: 'image/png',
  gif: 'image/gif',
  webp: 'image/webp',
  avif: 'image/avif',
  bmp: 'image/bmp',
  mp4: 'video/mp4',
  m4v: 'video/mp4',
  mov: 'video/mp4',
  webm: 'video/webm',
  mkv: 'video/webm',
  mp3: 'audio/mpeg',
  m4a: 'audio/mp4',
  aac: 'audio/aac',
  ogg: 'audio/ogg',
  oga: 'audio/ogg',
  opus: 'audio/ogg',
  flac: 'audio/flac',
  wav: 'audio/wav',
};

export interface Sniffed {
  /** The usual extension of the format that the bytes are in, if it is known: `heic`, `exe`, `elf`. */
  format?: string;
  /** Set only for a format that may be shown inline. */
  inlineType?: string;
}

export async function sniff(start: Uint8Array): Promise<Sniffed> {
  // A container's header can point past the end of the sample, which says only that it is not one of ours.
  const format = (await fileTypeFromBuffer(start).catch(() => undefined))?.ext;
  return { format, inlineType: format && INLINE_TYPES[format] };
}
