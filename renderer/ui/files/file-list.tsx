import type { ReactNode } from 'react';
import { Virtuoso } from 'react-virtuoso';
import type { Attachment } from '../../../shared-kernel/records';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileView } from '../../domains/ferry';
import { FileCard } from './file-card';

export function folderOf({ folder }: Attachment): string {
  return displayFileName(folder.join('/'));
}

interface FileListProps {
  views: readonly FileView[];
  noteOf: (file: Attachment) => string;
  /** The last card has come into view. */
  onEnd?: () => void;
}

export function FileList(props: FileListProps): ReactNode {
  return (
    <Virtuoso
      className="card-list"
      data={props.views}
      endReached={props.onEnd}
      increaseViewportBy={200}
      computeItemKey={(_, { attachment }) => attachment.id}
      itemContent={(_, view) => <FileCard view={view} note={props.noteOf(view.attachment)} />}
    />
  );
}
