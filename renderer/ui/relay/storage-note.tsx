import { CloudAlert, CloudCheck, CloudUpload } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Message } from '../../../shared-kernel/records';
import type { Storage } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useAttempt } from '../controls/toasts';
import { counted } from '../wording';
import { expiryText } from './expiry-text';
import './relay.css';
import { useStorage } from './use-storage';

function sentencesOf({ until, upload, problem, failed, leftOut }: Storage): (string | false | undefined)[] {
  if (upload) return [`Storing on the relay… ${Math.floor((100 * upload.sent) / Math.max(1, upload.size))}%`];
  if (!until) return problem ? ['Not stored.', problem, !failed && 'Ferry keeps trying.'] : ['Storing on the relay…'];
  return [
    `Stored until ${expiryText(until)}${leftOut > 0 ? `, without ${counted(leftOut, 'file')}` : ''}${problem ? '.' : ''}`,
    problem,
  ];
}

/** Tells the sender whether they can quit. */
export function StorageNote({ message }: { message: Message }): ReactNode {
  const { relays } = useFerry();
  const attempt = useAttempt();
  const storage = useStorage(message);
  if (!storage) return null;
  const { until, upload, problem, failed, leftOut } = storage;
  const Icon = problem && !upload ? CloudAlert : until && !upload ? CloudCheck : CloudUpload;
  const action = upload ? 'Stop storing' : failed ? 'Try again' : leftOut > 0 && 'Store on relay';
  return (
    <p className="hint storage-note" aria-live="off" data-failed={(failed && !until) || undefined}>
      <Icon />
      <span>
        {sentencesOf(storage).filter(Boolean).join(' ')}
        {action && (
          <button type="button" onClick={() => attempt(upload ? relays.unstore(message) : relays.store(message))}>
            {action}
          </button>
        )}
      </span>
    </p>
  );
}
