import { ShieldCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { isUnderWay, type CodeStage, type CodeTransferView } from '../../domains/ferry';
import { Notice } from '../controls/notice';
import './codes.css';

/** What the two people can check about each other, once they are connected. */
export function Verification({ view }: { view: CodeTransferView }): ReactNode {
  const { role, phrase, stage } = view;
  if (!isUnderWay(view) || stage.status === 'waiting' || stage.status === 'offline') return null;
  if (!phrase) {
    return (
      <Notice>
        The other end does not identify itself as Ferry, so there are no words to compare, no checksum and no resuming.
      </Notice>
    );
  }
  return (
    <Notice icon={ShieldCheck}>
      <strong className="code-phrase" role="note" aria-label="Verification phrase">
        {phrase}
      </strong>
      Ask the {role === 'sender' ? 'receiver' : 'sender'} for their four words. If they differ, someone is in between:
      cancel.
    </Notice>
  );
}

const ANNOUNCEMENTS: Partial<Record<CodeStage['status'], string>> = {
  deciding: 'The other end is here.',
  reconnecting: 'Reconnecting.',
  'disk-full': 'The transfer needs disk space.',
  locked: 'The transfer needs the vault to be unlocked.',
  completed: 'The transfer is complete.',
  unconfirmed: 'Everything was sent, but not confirmed.',
  cancelled: 'The transfer has been called off.',
  failed: 'The transfer has failed.',
};

/** A card is silent to a screen reader, because its speed changes all the time. */
export function StageAnnouncer({ view }: { view: CodeTransferView }): ReactNode {
  return (
    <p className="visually-hidden" aria-live="polite">
      {ANNOUNCEMENTS[view.stage.status]}
    </p>
  );
}

export function KeepsGoing({ view }: { view: CodeTransferView }): ReactNode {
  const until = view.lasting
    ? 'Transfers, and goes on if Ferry is opened again within a day'
    : 'Transfers while Ferry is open';
  return isUnderWay(view) && <p className="hint">You can close this. It stays under {until}.</p>;
}

/** What of a sender's folders will not arrive as it is. */
export function FolderNotices({ view: { flattened, skipped = [] } }: { view: CodeTransferView }): ReactNode {
  const [first] = skipped;
  return (
    <>
      {first && (
        <Notice>
          Left out: {displayFileName(first.path)} ({describeProblem(first.reason)})
          {skipped.length > 1 && `, and ${(skipped.length - 1).toLocaleString('en')} more`}
        </Notice>
      )}
      {flattened && (
        <Notice>
          The other end can’t take folders, so it gets the files side by side. To keep the folders, cancel, and have
          them use the latest Ferry.
        </Notice>
      )}
    </>
  );
}
