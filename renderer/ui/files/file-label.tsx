import { File, FileArchive, FileText, Film, Image, Music, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';

const ICONS: readonly [RegExp, LucideIcon][] = [
  [/\.(jpe?g|png|gif|webp|avif|bmp|hei[cf]|svg|tiff?|dng)$/i, Image],
  [/\.(mp4|m4v|mov|webm|mkv|avi)$/i, Film],
  [/\.(mp3|m4a|aac|og[ga]|opus|flac|wav)$/i, Music],
  [/\.(zip|tar|t?gz|xz|zst|bz2|7z|rar)$/i, FileArchive],
  [/\.(pdf|txt|md|docx?|odt|rtf|csv|log)$/i, FileText],
];

export function FileIcon({ name }: { name: string }): ReactNode {
  const [, Icon] = ICONS.find(([pattern]) => pattern.test(name)) ?? [undefined, File];
  return <Icon />;
}

/** A long name is cut in the middle, so that its extension always shows. */
export function FileName({ name }: { name: string }): ReactNode {
  const shown = displayFileName(name);
  const [, stem = shown, extension] = /^(.+)(\.[^.]{1,16})$/su.exec(shown) ?? [];
  return (
    <p className="file-name" title={shown} dir="ltr">
      <bdi className="truncate">{stem}</bdi>
      {extension && <bdi>{extension}</bdi>}
    </p>
  );
}
