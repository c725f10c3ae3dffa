import { displayFileName } from '../../files/safe-file-name';
import { formatBytes } from '../../format-bytes';
import type { Wording } from '../problem';

type At = Record<'path', string>;
type In = Record<'folder', string>;

const nameIn = (path: string): string => `“${displayFileName(path.replace(/.*[\\/]/s, ''))}”`;

export const downloadsWording = {
  'cannot-save.unplugged': ({ folder }: In) =>
    `Ferry can't reach ${displayFileName(folder)}. Plug its disk in, or choose another place with “Download to…”.`,
  'disk-full.download-folder': ({ folder, bytes, free }: In & Record<'bytes' | 'free', number>) =>
    `This needs ${formatBytes(bytes)} of disk space, and ${formatBytes(free)} is free in ${displayFileName(folder)}.`,
  'lost.edited': ({ path }: At) => `${nameIn(path)} has been changed since it arrived.`,
  'lost.moved': ({ path }: At) => `${nameIn(path)} has been moved or deleted.`,
  'lost.unplugged': ({ path }: At) =>
    `The disk that held ${nameIn(path)} seems to be unplugged. Ferry offers the file again when it is back.`,
  'unusable-profile.downloads-newer': () =>
    'A newer Ferry has written the list of downloads in this profile. Update Ferry to use it.',
} satisfies Wording;
