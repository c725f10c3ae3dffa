import { Download, Upload, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { isUnderWay, type CodeTransferView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { ProgressBar } from '../controls/progress-bar';
import { CardButton, CardFrame } from '../files/card-frame';
import { codeStatusLines, transferName } from './code-status-text';

/** A transfer by code, in the same card as any other. */
export function CodeCard({ view, children }: { view: CodeTransferView; children?: ReactNode }): ReactNode {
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
      buttons={
        <>
          {children}
          {isUnderWay(view) && stage.status !== 'finishing' && (
            <CardButton icon={X} label="Cancel" onClick={() => codes.cancel(id)} />
          )}
        </>
      }
    />
  );
}
