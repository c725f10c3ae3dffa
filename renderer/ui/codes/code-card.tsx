import { Download, Upload, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { isUnderWay, type CodeTransferView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { ProgressBar } from '../controls/progress-bar';
import { CardButton, CardFrame } from '../files/card-frame';
import { codeStatusLines, transferName } from './code-status-text';

interface CodeCardProps {
  view: CodeTransferView;
  /** The main action, once there is nothing to cancel. */
  action?: ReactNode;
  /** More buttons. */
  children?: ReactNode;
}

/** A transfer by code, in the same card as any other. */
export function CodeCard({ view, action, children }: CodeCardProps): ReactNode {
  const { codes } = useFerry();
  const { id, role, stage, done, size } = view;
  const [amount, state] = codeStatusLines(view);
  const isSender = role === 'sender';
  const hasProgress = isUnderWay(view) && (done > 0 || stage.status === 'moving');
  return (
    <CardFrame
      name={transferName(view)}
      icon={isSender ? <Upload /> : <Download />}
      status={stage.status === 'completed' ? 'complete' : stage.status}
      amount={amount}
      state={state}
      bar={hasProgress && <ProgressBar label={isSender ? 'Sent' : 'Received'} done={done} size={size} />}
      action={
        isUnderWay(view) && stage.status !== 'finishing' ? (
          <CardButton main icon={X} label="Cancel" onClick={() => codes.cancel(id)} />
        ) : (
          action
        )
      }
      buttons={children}
    />
  );
}
