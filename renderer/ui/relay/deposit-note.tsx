import { CloudAlert, CloudCheck, CloudUpload } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import type { Message } from '../../../shared-kernel/records';
import type { Deposit } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useAttempt } from '../controls/toasts';
import { counted } from '../wording';
import { expiryText } from './expiry-text';
import './relay.css';
import { useDeposit } from './use-deposit';

function sentencesOf(deposit: Deposit): (string | false | undefined)[] {
  const { until, mayDrop, collected, upload, failed, leftOut } = deposit;
  const problem = deposit.problem && describeProblem(deposit.problem);
  const without = leftOut > 0 ? `, without ${counted(leftOut, 'file')}` : '';
  if (upload) return [`Storing on the relay… ${Math.floor((100 * upload.sent) / Math.max(1, upload.size))}%`];
  if (!until && collected) return [`Collected from the relay${without}`];
  if (!until) return problem ? ['Not stored.', problem, !failed && 'Ferry keeps trying.'] : ['Storing on the relay…'];
  const unless = mayDrop ? ', unless the mailbox on this older relay fills up' : '';
  return [`Stored until ${expiryText(until)}${without}${unless}${problem ? '.' : ''}`, problem];
}

/** Tells the sender whether they can quit. */
export function DepositNote({ message }: { message: Message }): ReactNode {
  const { relays } = useFerry();
  const attempt = useAttempt();
  const deposit = useDeposit(message);
  if (!deposit) return null;
  const { until, collected, upload, problem, failed, leftOut } = deposit;
  const Icon = problem && !upload ? CloudAlert : (until || collected) && !upload ? CloudCheck : CloudUpload;
  const action = upload ? 'Stop storing' : failed ? 'Try again' : leftOut > 0 && 'Store on relay';
  return (
    <p className="hint storage-note" aria-live="off" data-failed={(failed && !until) || undefined}>
      <Icon />
      <span>
        {sentencesOf(deposit).filter(Boolean).join(' ')}
        {action && (
          <button type="button" onClick={() => attempt(upload ? relays.unstore(message) : relays.store(message))}>
            {action}
          </button>
        )}
      </span>
    </p>
  );
}
