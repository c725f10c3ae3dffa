import { FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import { useShell } from '../app/ferry-context';
import { useAttempt } from '../controls/toasts';
import { CardButton } from '../files/card-frame';

/** For a set whose files have been downloaded to a folder of the person's. */
export function ShowFolder({ files: [file] }: { files: readonly Attachment[] }): ReactNode {
  const { showDownloadedFolder } = useShell();
  const attempt = useAttempt();
  if (!file || !showDownloadedFolder) return null;
  return (
    <CardButton main icon={FolderOpen} label="Show in folder" onClick={() => attempt(showDownloadedFolder(file))} />
  );
}
