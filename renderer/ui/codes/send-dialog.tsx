import { Copy, Folder, Link, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { formatCodeLink } from '../../../shared-kernel/dgdtp/transfer-code';
import { isUnderWay, type CodeTransferView } from '../../domains/ferry';
import { useShell } from '../app/ferry-context';
import { Button, IconButton } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { QrCode } from '../controls/qr-code';
import { useAttempt } from '../controls/toasts';
import { useFileDrop } from '../controls/use-file-drop';
import { UnlockHere } from '../storage/unlock-here';
import { CodeCard } from './code-card';
import { FolderNotices, KeepsGoing, StageAnnouncer, Verification } from './transfer-details';
import { useCodeTransfer } from './use-code-transfer';
import { useSendByCode } from './use-send-by-code';

function FileChooser({ onStarted }: { onStarted: (id: string) => void }): ReactNode {
  const { busy, error, sendChosen, sendFolder, sendDropped } = useSendByCode(onStarted);
  const [, dropHandlers] = useFileDrop(sendDropped);
  return (
    <>
      <p>Send files to someone who is not in your rooms. They go straight from this computer to theirs.</p>
      <div className="code-drop" {...dropHandlers}>
        <Upload />
        <strong>{busy ? 'Getting a code…' : 'Choose files'}</strong>
        <span className="hint">or drop files and folders here</span>
        <input
          type="file"
          multiple
          aria-label="Choose files"
          autoFocus
          disabled={busy}
          onChange={({ target }) => sendChosen(target)}
        />
      </div>
      <Button icon={Folder} aria-disabled={busy} onClick={sendFolder}>
        Choose a folder
      </Button>
      <UnlockHere purpose="to send folders, and to send at full speed" />
      {error && <Notice tone="error">{error}</Notice>}
    </>
  );
}

function CodeToShare({ view: { code, servers, hosted } }: { view: CodeTransferView }): ReactNode {
  const shell = useShell();
  const attempt = useAttempt();
  const link = formatCodeLink({ code, servers: [...servers] });
  return (
    <>
      <div className="code-share">
        <div className="grow stack">
          <div className="code-field code-large">
            <Field label="Transfer code" value={code} readOnly autoFocus />
            <IconButton icon={Copy} label="Copy code" onClick={() => attempt(shell.copyText(code), 'Code copied')} />
          </div>
          <div className="code-field">
            <Field label="Link" value={link} readOnly onFocus={({ target }) => target.select()} />
            <IconButton icon={Link} label="Copy link" onClick={() => attempt(shell.copyText(link), 'Link copied')} />
          </div>
        </div>
        {!hosted && <QrCode text={link} label="QR code of the link" />}
      </div>
      {hosted ? (
        <Notice>
          This computer is the server, so the other person needs the Ferry app, on the same network. They paste the link
          into “Receive by code”, or type the code with the server {servers[0]}. To reach a browser or the internet,
          name a server in Settings.
        </Notice>
      ) : (
        <p className="hint">
          They can open the link in a browser, or type the code into “Receive by code” with the server {servers[0]}. The
          first person to use it gets the files.
        </p>
      )}
    </>
  );
}

export function SendDialog({ transferId }: { transferId?: string }): ReactNode {
  const [id, setId] = useState(transferId);
  const view = useCodeTransfer(id);
  const status = view?.stage.status;
  return (
    <Dialog title="Send by code">
      <div className="dialog-body stack code-dialog">
        {view ? (
          <>
            {(status === 'waiting' || status === 'offline') && <CodeToShare view={view} />}
            <StageAnnouncer view={view} />
            <Verification view={view} />
            <FolderNotices view={view} />
            <CodeCard view={view} />
            {isUnderWay(view) && view.lasting && <UnlockHere purpose="to go on sending" />}
            <KeepsGoing view={view} />
            {!isUnderWay(view) && <Button onClick={() => setId(undefined)}>Send other files</Button>}
          </>
        ) : (
          <FileChooser onStarted={setId} />
        )}
      </div>
    </Dialog>
  );
}
