import { ExternalLink, FolderOpen, Save } from 'lucide-react';
import { memo, type ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileView } from '../../domains/ferry';
import { useShell } from '../app/ferry-context';
import { Thumbnail } from '../media/picture';
import { ShareButton } from '../share-links/share-button';
import { useStoredFile } from '../storage/use-stored-file';
import { FileIcon } from './file-label';
import { CardButton, type CardLook } from './card-frame';
import { TransferCard } from './transfer-card';

interface FileCardProps {
  view: FileView;
  media?: ReactNode;
  look?: CardLook;
  note?: string;
  /** More buttons. */
  children?: ReactNode;
}

export const FileCard = memo(function FileCard({ view, children, ...rest }: FileCardProps): ReactNode {
  const shell = useShell();
  const { usable, note, buttons, footer, save, handOut } = useStoredFile(view);
  const file = view.attachment;
  const { openFile, showInFolder } = shell;
  const icon =
    !rest.media && file.preview?.thumbnail ? <Thumbnail preview={file.preview} /> : <FileIcon name={file.name} />;
  const saveAs = <CardButton main={!openFile} icon={Save} label="Save as" onClick={save} />;
  const open = openFile && (
    <CardButton main icon={ExternalLink} label="Open" onClick={() => handOut(() => openFile(file))} />
  );
  return (
    <TransferCard
      name={displayFileName(file.name)}
      icon={icon}
      progress={view}
      files={[file]}
      footer={footer}
      action={usable && (open ?? saveAs)}
      {...rest}
      note={[rest.note, note].filter(Boolean).join(' · ')}
    >
      {usable && (
        <>
          {showInFolder && view.status === 'complete' && (
            <CardButton icon={FolderOpen} label="Show in folder" onClick={() => handOut(() => showInFolder(file))} />
          )}
          {open && saveAs}
          {view.status === 'complete' && <ShareButton file={file} />}
        </>
      )}
      {children}
      {buttons}
    </TransferCard>
  );
});
