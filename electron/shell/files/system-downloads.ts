import { join, relative } from 'node:path';
import { app } from 'electron';

/** A Linux account that has no user folders set up names the home folder itself, where nobody looks for downloads. */
export function systemDownloads(): string {
  const [downloads, home] = [app.getPath('downloads'), app.getPath('home')];
  return relative(home, downloads) === '' ? join(home, 'Downloads') : downloads;
}
