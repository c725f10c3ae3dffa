import { Files, Folder, X } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { PickedFolder } from '../../domains/ferry';
import { IconButton } from '../controls/button';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';
import { FileIcon, FileName } from '../files/file-label';
import { Thumbnail } from '../media/picture';
import { counted } from '../wording';
import type { Composition, CompositionState } from './composition';
import { LocationNotice } from './location-notice';

const MAX_CHIPS = 20;
const MAX_LISTED = 200;

function totalOf(files: readonly { size: number }[]): string {
  return `${counted(files.length, 'file')} · ${formatBytes(files.reduce((sum, { size }) => sum + size, 0))}`;
}

function Chip(props: { picture: ReactNode; name: string; detail: string; remove: () => void }): ReactNode {
  return (
    <li className="chip">
      <span className="file-icon">{props.picture}</span>
      <div className="grow">
        <FileName name={props.name} />
        <p className="hint truncate">{props.detail}</p>
      </div>
      <IconButton icon={X} label="Remove" aria-description={displayFileName(props.name)} onClick={props.remove} />
    </li>
  );
}

function Skipped({ folder: { name, skipped } }: { folder: PickedFolder }): ReactNode {
  return (
    <Notice tone="warning">
      <details open={skipped.length <= 5}>
        <summary>
          {counted(skipped.length, 'item')} in “{displayFileName(name)}” will be skipped. The rest will be sent.
        </summary>
        <ul className="skipped" tabIndex={0}>
          {skipped.slice(0, MAX_LISTED).map(({ path, reason }, index) => (
            <li key={index}>
              <strong>{displayFileName(path)}</strong>: {describeProblem(reason)}
            </li>
          ))}
          {skipped.length > MAX_LISTED && <li>…and {skipped.length - MAX_LISTED} more</li>}
        </ul>
      </details>
    </Notice>
  );
}

type TrayProps = Pick<CompositionState, 'files' | 'folders' | 'busy'> & { composition: Composition };

export const AttachmentTray = memo(function AttachmentTray({
  composition,
  files,
  folders,
  busy,
}: TrayProps): ReactNode {
  const attempt = useAttempt();
  const rest = files.slice(MAX_CHIPS);
  return (
    <>
      {folders.map((folder, index) => folder.skipped.length > 0 && <Skipped key={index} folder={folder} />)}
      <LocationNotice files={files} folders={folders} remove={() => attempt(composition.removeLocations())} />
      {files.length + folders.length > 0 && (
        <ul className="tray" aria-label="Attachments">
          {folders.map((folder, index) => (
            <Chip
              key={`folder-${index}`}
              picture={<Folder />}
              name={folder.name}
              detail={totalOf(folder.files)}
              remove={() => composition.detach([folder])}
            />
          ))}
          {files.slice(0, MAX_CHIPS).map((file, index) => (
            <Chip
              key={index}
              picture={file.preview?.thumbnail ? <Thumbnail preview={file.preview} /> : <FileIcon name={file.name} />}
              name={file.name}
              detail={formatBytes(file.size)}
              remove={() => composition.detach([file])}
            />
          ))}
          {rest.length > 0 && (
            <Chip picture={<Files />} name="And more" detail={totalOf(rest)} remove={() => composition.detach(rest)} />
          )}
        </ul>
      )}
      {busy && (
        <p className="hint" role="status">
          Reading files…
        </p>
      )}
    </>
  );
});
