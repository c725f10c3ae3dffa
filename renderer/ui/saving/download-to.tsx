import { FolderInput } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import type { FileStatus } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useAttempt } from '../controls/toasts';
import { CardButton } from '../files/card-frame';

/** Not while it is moving, when Pause and Cancel are what a person reaches for. */
const OFFERED_WHEN: readonly FileStatus[] = [
  'offered',
  'paused',
  'disk-full',
  'failed',
  'cancelled',
  'cancelled-by-sender',
  'lost',
];

interface DownloadToProps {
  files: readonly Attachment[];
  status: FileStatus;
  main?: boolean;
}

export function DownloadTo({ files, status, main }: DownloadToProps): ReactNode {
  const ferry = useFerry();
  const { pickDownloadPlace } = useShell();
  const attempt = useAttempt();
  if (!pickDownloadPlace || !OFFERED_WHEN.includes(status)) return null;
  const pick = (): void => attempt(pickDownloadPlace().then((to) => to && ferry.files.downloadTo(files, to)));
  return <CardButton main={main} icon={FolderInput} label="Download to…" onClick={pick} />;
}
