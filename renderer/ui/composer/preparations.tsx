import type { ReactNode } from 'react';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { MIB } from '../../../shared-kernel/limits';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { useFerry } from '../app/ferry-context';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { ProgressBar } from '../controls/progress-bar';

/** Anything smaller is over before it could be read. */
const NOTICEABLE = { size: 16 * MIB, fileCount: 20 };

export function Preparations({ conversationId }: { conversationId: string }): ReactNode {
  const { files } = useFerry();
  return useLive(files.preparations$)
    .filter((one) => one.conversationId === conversationId)
    .filter(({ size, fileCount }) => size >= NOTICEABLE.size || fileCount >= NOTICEABLE.fileCount)
    .map(({ messageId, name, size, done }) => (
      <div key={messageId} className="preparation">
        <div className="grow">
          <p className="row">
            <span className="grow truncate">Preparing {displayFileName(name)}</span>
            <span className="hint">
              {formatBytes(done)} of {formatBytes(size)}
            </span>
          </p>
          <ProgressBar label="Preparing" done={done} size={size} />
        </div>
        <Button onClick={() => files.cancelPreparation(messageId)}>Cancel</Button>
      </div>
    ));
}
