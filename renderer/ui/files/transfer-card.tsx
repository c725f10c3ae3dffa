import { ArrowUp, Download, Pause, Play, RotateCw, X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import type { FileStatus, Progress } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { ProgressBar } from '../controls/progress-bar';
import { DownloadTo } from '../saving/download-to';
import { ShowFolder } from '../saving/show-folder';
import { usePlace } from '../saving/use-place';
import { CardButton, CardFrame, type CardLook } from './card-frame';
import { ROUTE_NAMES, setLines, speedText, statusLines } from './status-text';

const CONTROLS = {
  Download: { icon: Download, call: 'download', tone: 'primary' },
  Resume: { icon: Play, call: 'download', tone: 'primary' },
  Retry: { icon: RotateCw, call: 'download', tone: 'plain' },
  Pause: { icon: Pause, call: 'pause', tone: 'plain' },
  Cancel: { icon: X, call: 'cancel', tone: 'plain' },
} as const;

/** The first is the card's main action. */
const CONTROLS_FOR: Record<FileStatus, readonly (keyof typeof CONTROLS)[]> = {
  offered: ['Download'],
  queued: ['Pause', 'Cancel'],
  receiving: ['Pause', 'Cancel'],
  paused: ['Resume', 'Cancel'],
  'not-found': ['Retry', 'Cancel'],
  'disk-full': ['Resume', 'Cancel'],
  cancelled: ['Retry'],
  'cancelled-by-sender': ['Retry'],
  failed: ['Retry'],
  complete: [],
  lost: ['Download'],
};

function Uploads({ progress, files }: Pick<TransferCardProps, 'progress' | 'files'>): ReactNode {
  const ferry = useFerry();
  const nameOf = useNameOf();
  return (
    <div className="card-uploads">
      <ArrowUp />
      <ul className="grow">
        {progress.uploads.map(({ peerId, sent, rate, route }) => {
          // Only the files of a set that are moving now are counted, which gives no share of the whole.
          const share = files.length === 1 && `${Math.floor((100 * sent) / Math.max(1, progress.size))}%`;
          return (
            <li key={peerId} className="hint">
              <bdi>{nameOf(peerId)}</bdi> is downloading ·{' '}
              {[share, speedText(rate), ROUTE_NAMES[route]].filter(Boolean).join(' · ')}
            </li>
          );
        })}
      </ul>
      {progress.status === 'complete' && (
        <CardButton icon={X} label="Cancel" onClick={() => ferry.files.cancel(files)} />
      )}
    </div>
  );
}

interface TransferCardProps {
  name: string;
  icon: ReactNode;
  progress: Progress;
  files: readonly Attachment[];
  /** For a set: how many files it has, in words. */
  count?: string;
  note?: string;
  media?: ReactNode;
  footer?: ReactNode;
  look?: CardLook;
  /** The main action, in place of the one that steers the transfer. */
  action?: ReactNode;
  /** `action` as a lesser button, for a set that is in the person's own folder, whose main action is to show it. */
  whenPlaced?: ReactNode;
  /** Buttons beyond those that steer the transfer. */
  children?: ReactNode;
}

/** A file or a set with its progress and controls, wherever one is shown. */
export function TransferCard({
  name,
  icon,
  progress,
  files,
  count,
  note,
  media,
  footer,
  look,
  action: ownAction,
  whenPlaced,
  children,
}: TransferCardProps): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const nameOf = useNameOf();
  const { status, received, size, uploads } = progress;
  const uploader = files[0]?.uploaderPeerId;
  const sender = uploader === ferry.me.id ? undefined : uploader ? nameOf(uploader) : 'someone who has it';
  const place = usePlace(files, status);
  const explained = { ...progress, problem: progress.problem ?? place?.problem };
  const [amount = '', state] = count ? setLines(explained, count, sender) : statusLines(explained, sender);
  // A full disk needs another place more than it needs another try.
  const elsewhere = status === 'disk-full' && shell.pickDownloadPlace && <DownloadTo main {...{ files, status }} />;
  const isPlacedSet = !!count && status === 'complete' && !!place;
  const action = isPlacedSet ? <ShowFolder files={files} /> : elsewhere || ownAction;
  const hasProgress = CONTROLS_FOR[status].includes('Cancel') && (received > 0 || status === 'receiving');
  const controls = CONTROLS_FOR[status].map((label, index) => {
    const { icon, call, tone } = CONTROLS[label];
    const main = index === 0 && !action;
    const steer = (): void => ferry.files[call](files);
    return <CardButton key={label} {...{ icon, label, main }} tone={main ? tone : 'plain'} onClick={steer} />;
  });

  return (
    <CardFrame
      {...{ name, icon, status, look }}
      amount={amount}
      state={state ?? note}
      action={action || controls[0]}
      buttons={
        <>
          {controls.slice(action ? 0 : 1)}
          {status !== 'disk-full' && <DownloadTo {...{ files, status }} />}
          {isPlacedSet && whenPlaced}
          {children}
        </>
      }
      bar={hasProgress && <ProgressBar label="Received" done={received} size={size} />}
      above={media}
      below={
        <>
          {uploads.length > 0 && <Uploads progress={progress} files={files} />}
          {footer}
        </>
      }
    />
  );
}
