import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { exifBlock, withJpegExif } from '../../renderer/ui/media/testing/exif';

/** Makes `file` from one of ffmpeg's generated sources, in the format that its extension names. */
export async function generate(file: string, source: string, options = ''): Promise<string> {
  const args = ['-v', 'error', '-y', '-f', 'lavfi', '-i', source, ...options.split(' ').filter(Boolean), file];
  await promisify(execFile)('ffmpeg', args);
  return file;
}

export function makeImage(file: string, width = 800, height = 600): Promise<string> {
  return generate(file, `testsrc2=size=${width}x${height}`, '-frames:v 1');
}

/** As from a phone held upright: stored 800 by 600, shown 600 by 800, and with a location. */
export async function makePhoto(file: string): Promise<string> {
  await writeFile(file, withJpegExif(await readFile(await makeImage(file)), exifBlock({ orientation: 6 })));
  return file;
}
