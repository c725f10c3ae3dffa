import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { Virtuoso } from 'react-virtuoso';
import { formatDesktopCodeLink, parseCode, type CodeLink } from '../../../shared-kernel/dgdtp/transfer-code';
import { describeError } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { isUnderWay, type CodeTransferView } from '../../domains/ferry';
import { useArrivals } from '../app/arrivals-context';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { Button } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import { FileName } from '../files/file-label';
import { useFileViews } from '../files/use-file-views';
import { UnlockHere } from '../storage/unlock-here';
import { CodeCard } from './code-card';
import { ReceivedCard } from './received-card';
import { KeepsGoing, StageAnnouncer, Verification } from './transfer-details';
import { useCodeTransfer } from './use-code-transfer';

const ROW_HEIGHT = 28;
const VISIBLE_ROWS = 7.5;

function readCode(text: string): CodeLink | undefined {
  try {
    return parseCode(text);
  } catch {
    return undefined;
  }
}

function OfferedFiles({ files }: Pick<CodeTransferView, 'files'>): ReactNode {
  return (
    <Virtuoso
      role="group"
      aria-label="Offered files"
      style={{ flex: 'none', height: ROW_HEIGHT * Math.min(files.length, VISIBLE_ROWS) }}
      data={files}
      fixedItemHeight={ROW_HEIGHT}
      itemContent={(_, { name, size, folder = [] }) => (
        <div className="row code-offered" style={{ height: ROW_HEIGHT }}>
          <FileName name={[...folder, name].join(' › ')} />
          <span className="hint">{formatBytes(size)}</span>
        </div>
      )}
    />
  );
}

function Offer({ view }: { view: CodeTransferView }): ReactNode {
  const { codes } = useFerry();
  const { busy, error, submit } = useSubmit(() => codes.accept(view.id));
  return (
    <div className="dialog-footer">
      {error && <Notice tone="error">{error}</Notice>}
      <Button onClick={() => codes.cancel(view.id)}>Decline</Button>
      <Button tone="primary" aria-disabled={busy} onClick={submit}>
        Accept
      </Button>
    </div>
  );
}

function Outcome({ view }: { view: CodeTransferView }): ReactNode {
  const arrivals = useArrivals();
  const views = useFileViews(view.id);
  if (!views?.length) return null;
  const isWhole = view.stage.status === 'completed';
  return (
    <>
      {isWhole ? <Notice>{view.phrase ? 'Received, and checked with SHA-256.' : 'Received.'}</Notice> : null}
      <ReceivedCard views={views} />
      <p className="hint">
        {isWhole ? arrivals.areSaved && 'Your browser is saving a copy. ' : 'Only whole files were kept. '}
        You can find this again under “Received files”.
      </p>
    </>
  );
}

function Transfer({ view, onBack }: { view: CodeTransferView; onBack: () => void }): ReactNode {
  const { status } = view.stage;
  return (
    <>
      <div className="dialog-body stack code-dialog">
        <StageAnnouncer view={view} />
        <Verification view={view} />
        {status !== 'completed' && <CodeCard view={view} />}
        {status === 'deciding' ? (
          (view.files.length > 1 || view.shape) && <OfferedFiles files={view.files} />
        ) : (
          <KeepsGoing view={view} />
        )}
        {isUnderWay(view) && status !== 'waiting' && <UnlockHere purpose="to receive these files" />}
        {!isUnderWay(view) && (
          <>
            <Outcome view={view} />
            <Button onClick={onBack}>Enter another code</Button>
          </>
        )}
      </div>
      {status === 'deciding' && <Offer view={view} />}
    </>
  );
}

export function ReceiveDialog({ link = '', transferId }: { link?: string; transferId?: string }): ReactNode {
  const { codes } = useFerry();
  const shell = useShell();
  const { closeDialog } = useNavigation();
  const [id, setId] = useState(transferId);
  const [text, setText] = useState(link);
  const [server, setServer] = useState(() => codes.usualServer());
  const [error, setError] = useState<string>();
  const view = useCodeTransfer(id);
  const parsed = readCode(text);
  const linked = parsed?.servers.length ? parsed : undefined;

  function connect(): void {
    try {
      setId(codes.receive(text, server));
      setError(undefined);
    } catch (cause) {
      setError(describeError(cause));
    }
  }

  // A link to this very page has told its server all that connecting would. Any other waits for the person.
  const connectIfOwnLink = useEffectEvent(() => linked?.servers.every((one) => one === location.origin) && connect());
  useEffect(() => {
    const timer = setTimeout(() => connectIfOwnLink());
    return () => clearTimeout(timer);
  }, []);

  function goBack(): void {
    // A mistyped code is quicker to mend than to type again.
    if (view?.files.length) setText('');
    setId(undefined);
  }

  return (
    <Dialog title="Receive by code">
      {view ? (
        <Transfer view={view} onBack={goBack} />
      ) : (
        <form
          onSubmit={(event) => {
            event.preventDefault();
            connect();
          }}
        >
          <div className="dialog-body stack">
            <Field
              label="Transfer code"
              hint="Type the code, or paste the link. You will see the names and sizes before anything is downloaded."
              placeholder="KQTW-4821"
              autoCapitalize="characters"
              value={text}
              onChange={setText}
              autoFocus
            />
            {linked ? (
              <Notice>
                This code is on {linked.servers[0]}. That server and the sender will see your network address.
              </Notice>
            ) : (
              <Field
                label="Server"
                hint="The one that is shown beside the sender’s code."
                value={server}
                onChange={setServer}
              />
            )}
            {linked && shell.kind === 'browser' && (
              <p className="hint">
                Have Ferry installed? <a href={formatDesktopCodeLink(linked)}>Use the desktop app</a>
              </p>
            )}
          </div>
          <div className="dialog-footer">
            {error && <Notice tone="error">{error}</Notice>}
            <Button onClick={closeDialog}>Cancel</Button>
            <Button type="submit" tone="primary">
              Connect
            </Button>
          </div>
        </form>
      )}
    </Dialog>
  );
}
