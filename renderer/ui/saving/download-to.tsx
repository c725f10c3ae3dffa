import { FolderInput } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import type { FileStatus } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useAttempt } from '../controls/toasts';
import { CardButton } from '../files/card-frame';

const FIRST_TRY = 'Download to…';
/** Scripts find the main button of such a card by a name that starts with Download or Retry. */
const ANOTHER_TRY = 'Try again in another folder…';

/** There is none while it is moving, when Pause and Cancel are what a person reaches for. */
const LABELS: Partial<Record<FileStatus, string>> = {
  offered: FIRST_TRY,
  paused: FIRST_TRY,
  'disk-full': FIRST_TRY,
  failed: ANOTHER_TRY,
  cancelled: ANOTHER_TRY,
  'cancelled-by-sender': ANOTHER_TRY,
  lost: ANOTHER_TRY,
};

interface DownloadToProps {
  files: readonly Attachment[];
  status: FileStatus;
  main?: boolean;
}

export function DownloadTo({ files, status, main }: DownloadToProps): ReactNode {
  const ferry = useFerry();
  const { pickDownloadPlace } = useShell();
  const attempt = useAttempt();
  const label = LABELS[status];
  if (!pickDownloadPlace || !label) return null;
  const pick = (): void => attempt(pickDownloadPlace().then((to) => to && ferry.files.downloadTo(files, to)));
  return <CardButton main={main} icon={FolderInput} label={label} onClick={pick} />;
}
