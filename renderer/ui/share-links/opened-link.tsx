import { Download, RotateCw } from 'lucide-react';
import { useEffect, useState, type ComponentType, type ReactNode } from 'react';
import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { hostOf } from '../../../shared-kernel/relay/relay-address';
import type { FileView, LinkedFile } from '../../domains/ferry';
import { useArrivals } from '../app/arrivals-context';
import { useFerry, useShell } from '../app/ferry-context';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import { FileCard } from '../files/file-card';
import { FileIcon, FileName } from '../files/file-label';
import { useFileViews } from '../files/use-file-views';
import { usePlace } from '../saving/use-place';
import { expiryText } from '../relay/expiry-text';
import { UnlockHere } from '../storage/unlock-here';
import { listed } from '../wording';
import './share-links.css';

type Card = ComponentType<{ view: FileView }>;

function Offer({ file, Card }: { file: LinkedFile; Card: Card }): ReactNode {
  const { links } = useFerry();
  const arrivals = useArrivals();
  const [view] = useFileViews(links.transferOf(file)) ?? [];
  const [asked, setAsked] = useState(false);
  const { error, submit } = useSubmit(async () => {
    await links.download(file);
    arrivals.expect(links.transferOf(file));
    setAsked(true);
  });
  const isOutside = usePlace(view ? [view.attachment] : [], view?.status ?? 'offered') !== undefined;
  // What an earlier link left unfinished has to be told of this link's relays before it can go on.
  const shown = view && (asked || view.status === 'complete' || view.status === 'receiving') ? view : undefined;

  return (
    <>
      <div className="linked-file">
        {shown ? (
          <Card view={shown} />
        ) : (
          <div className="card-main">
            <span className="file-icon">
              <FileIcon name={file.name} />
            </span>
            <div className="grow">
              <FileName name={file.name} />
              <p className="hint">{formatBytes(file.size)}</p>
            </div>
          </div>
        )}
      </div>
      <p className="hint">
        Stored on {listed(file.copies.map(({ url }) => hostOf(url)))} until{' '}
        {expiryText(Math.max(...file.copies.map(({ expiresAt }) => expiresAt)))}. A link does not show who made it.
      </p>
      <UnlockHere purpose={shown?.status === 'complete' ? 'to open this file' : 'to download this file'} />
      {error && <Notice tone="error">{error}</Notice>}
      {!shown && (
        <Button tone="primary" icon={Download} onClick={submit} autoFocus>
          Download
        </Button>
      )}
      {shown?.status === 'complete' && (
        <Notice>
          The file is here and verified.{' '}
          {asked && arrivals.areSaved
            ? 'It goes to your browser’s downloads.'
            : !isOutside && 'Save it to keep it outside Ferry.'}
        </Notice>
      )}
    </>
  );
}

/** What a link or a description leads to. Nothing large is fetched until the person asks. */
export function OpenedLink({ text, card = FileCard }: { text: string; card?: Card }): ReactNode {
  const { links } = useFerry();
  const shell = useShell();
  const [attempt, setAttempt] = useState(0);
  const [outcome, setOutcome] = useState<{ attempt: number; file?: LinkedFile; error?: unknown }>();

  useEffect(() => {
    links.open(text).then(
      (file) => setOutcome({ attempt, file }),
      (error: unknown) => setOutcome({ attempt, error }),
    );
  }, [links, text, attempt]);

  if (outcome?.attempt !== attempt) return <p role="status">Asking the relay about this file…</p>;
  const { file, error } = outcome;
  if (!file) {
    const retry = errorKind(error) === 'unreachable' && (
      <Button icon={RotateCw} onClick={() => setAttempt(attempt + 1)}>
        Retry
      </Button>
    );
    return (
      <Notice tone="error" action={retry}>
        {describeError(error)}
      </Notice>
    );
  }
  return (
    <>
      <Offer file={file} Card={card} />
      {shell.kind === 'browser' && /^https?:\S+$/.test(text) && (
        <p className="hint">
          Have Ferry installed? <a href={text.replace(/^[^#]*/, 'ferry://file')}>Use the desktop app</a>
        </p>
      )}
    </>
  );
}
