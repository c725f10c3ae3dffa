import { ZipWriter } from '@zip.js/zip.js/lib/zip-core-custom.js';

export interface ZipEntry {
  /** Segments that are already safe as file names. */
  path: readonly string[];
  /** Absent for a folder. With a `size`, the entry uses ZIP64 only if it must, which old tools are glad of. */
  content?: { readable: ReadableStream<Uint8Array>; size?: number };
}

/** Takes one entry at a time and reads it no faster than `sink` accepts, so memory stays flat. Closes `sink`. */
export async function writeZip(
  sink: WritableStream<Uint8Array>,
  entries: Iterable<ZipEntry> | AsyncIterable<ZipEntry>,
): Promise<void> {
  // Stored, because large files are nearly always compressed already, and deflating them is many times slower.
  const zip = new ZipWriter(sink, { level: 0, useWebWorkers: false, useUnicodeFileNames: true });
  for await (const { path, content } of entries) await zip.add(path.join('/'), content, { directory: !content });
  await zip.close();
}
