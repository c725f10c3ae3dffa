import type { ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { ShownMessage } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { ProgressBar } from '../controls/progress-bar';
import { counted } from '../wording';

function outlineOf({ files, set }: ShownMessage): { name: string; size: number } {
  const [only] = files.length === 1 ? files : [];
  const name = set?.name ?? only?.name;
  return {
    name: name === undefined ? counted(set?.count ?? files.length, 'file') : displayFileName(name),
    size: set?.size ?? files.reduce((sum, { size }) => sum + size, 0),
  };
}

function Preparation({ message }: { message: ShownMessage }): ReactNode {
  const { files } = useFerry();
  const { name, size } = outlineOf(message);
  // There is none while the message is being signed, when it is too late to cancel.
  const preparation = useLive(files.preparations$).find(({ messageId }) => messageId === message.id);
  const done = preparation?.done ?? size;
  return (
    <div className="early-card">
      <div className="grow">
        <p className="truncate">Preparing {name}</p>
        <ProgressBar label="Preparing" done={done} size={size} />
        <p className="hint">
          {formatBytes(done)} of {formatBytes(size)}
        </p>
      </div>
      <Button disabled={!preparation} onClick={() => files.cancelPreparation(message.id)}>
        Cancel
      </Button>
    </div>
  );
}

/** The files of a message that its author has not signed yet. */
export function EarlyFiles({ message }: { message: ShownMessage }): ReactNode {
  const author = useNameOf()(message.author);
  if (message.early?.stage === 'sending') return <Preparation message={message} />;
  const { name, size } = outlineOf(message);
  return (
    <div className="early-card">
      <div className="grow">
        <p className="truncate">{name}</p>
        <p className="hint">
          {message.early?.stage === 'withdrawn'
            ? `${author} did not send this after all. What had arrived has been removed.`
            : `${formatBytes(size)} · ${author} is preparing it.`}
        </p>
      </div>
    </div>
  );
}
