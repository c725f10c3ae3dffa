import { Copy, Link2Off, RotateCw, Save } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { kindOf } from '../../../shared-kernel/errors/ferry-error';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { SharedLink } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { Button } from '../controls/button';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { ProgressBar } from '../controls/progress-bar';
import { QrCode } from '../controls/qr-code';
import { useAttempt } from '../controls/toasts';
import { expiryText } from '../relay/expiry-text';
import { UnlockHere } from '../storage/unlock-here';
import './share-links.css';

export function statusText({ status, sent, size, expiresAt, ...shared }: SharedLink): string {
  const problem = shared.problem && describeProblem(shared.problem);
  switch (status) {
    case 'uploading':
      return problem ? `${problem} Ferry keeps trying.` : `Uploading: ${formatBytes(sent)} of ${formatBytes(size)}`;
    case 'failed':
      return problem ?? 'The upload failed.';
    case 'ready':
      return `Stored until ${expiryText(expiresAt)}`;
    case 'expired':
      return 'This link has expired.';
    case 'revoking':
      return problem ? `Not revoked yet. ${problem} Ferry keeps trying.` : 'Revoking…';
    case 'revoked':
      return 'Revoked. The relay no longer has this file.';
  }
}

function RevokeQuestion({ shared, onKeep }: { shared: SharedLink; onKeep: () => void }): ReactNode {
  const { links } = useFerry();
  const attempt = useAttempt();
  return (
    <div className="stack" role="group" aria-label="Revoke this link?">
      <Notice tone="warning">
        Revoke this link? It stops working for everyone, and can’t be brought back. Whoever has already downloaded the
        file keeps it.
        {shared.sharesCopy &&
          ' The message’s copy on the relay goes with it, so Ferry then uploads the file again for the conversation.'}
      </Notice>
      <div className="link-buttons">
        <Button tone="danger" icon={Link2Off} onClick={() => attempt(links.revoke(shared.id))}>
          Revoke
        </Button>
        <Button onClick={onKeep} autoFocus>
          Keep the link
        </Button>
      </div>
    </div>
  );
}

function ReadyLink({ shared, link }: { shared: SharedLink; link: string }): ReactNode {
  const [asking, setAsking] = useState(false);
  const shell = useShell();
  const attempt = useAttempt();
  const save = (): Promise<boolean> =>
    shell.saveStream(`${shared.name}.ferry.yaml`, (sink) => new Blob([shared.description ?? '']).stream().pipeTo(sink));
  if (asking) return <RevokeQuestion shared={shared} onKeep={() => setAsking(false)} />;
  return (
    <>
      <QrCode text={link} label="QR code of the link" />
      <Field
        label="Share link"
        hint={`${statusText(shared)}. Anyone who has the link can download the file, also while you are offline.`}
        value={link}
        readOnly
        autoFocus
        onFocus={({ target }) => {
          target.setSelectionRange(0, link.length, 'backward');
          requestAnimationFrame(() => (target.scrollLeft = 0));
        }}
      />
      {shared.problem && (
        <Notice tone="warning">One of your relays has no copy. {describeProblem(shared.problem)}</Notice>
      )}
      <div className="link-buttons">
        <Button tone="primary" icon={Copy} onClick={() => attempt(shell.copyText(link), 'Link copied')}>
          Copy link
        </Button>
        <Button icon={Save} onClick={() => attempt(save(), 'Saved')}>
          Save as file
        </Button>
        <Button icon={Link2Off} onClick={() => setAsking(true)}>
          Revoke
        </Button>
      </div>
    </>
  );
}

/** One of this person's links, from its upload to its end. */
export function LinkDetails({ shared }: { shared: SharedLink }): ReactNode {
  const { links } = useFerry();
  const attempt = useAttempt();
  const { id, status, link, problem } = shared;
  if (status === 'ready' && link) return <ReadyLink shared={shared} link={link} />;
  if (status !== 'uploading' && status !== 'failed') {
    return <Notice tone={problem && status === 'revoking' ? 'warning' : 'info'}>{statusText(shared)}</Notice>;
  }
  const isLocked = problem !== undefined && kindOf(problem) === 'locked';
  return (
    <>
      <UnlockHere purpose="to upload this file" />
      {isLocked ? null : problem ? (
        <Notice tone={status === 'failed' ? 'error' : 'warning'}>{statusText(shared)}</Notice>
      ) : (
        <>
          <ProgressBar label="Uploaded" done={shared.sent} size={shared.size} />
          <p className="hint">{statusText(shared)}. You can close this: the link will be under “Links”.</p>
        </>
      )}
      <div className="link-buttons">
        {problem && !isLocked && (
          <Button icon={RotateCw} onClick={() => links.retry(id)}>
            Retry
          </Button>
        )}
        <Button onClick={() => attempt(links.revoke(id))}>Cancel upload</Button>
      </div>
    </>
  );
}
