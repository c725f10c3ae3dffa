import { Save } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileView } from '../../domains/ferry';
import { useShell } from '../app/ferry-context';
import { NamesProvider } from '../app/people';
import { Button } from '../controls/button';
import { useAttempt } from '../controls/toasts';
import { CardButton } from '../files/card-frame';
import { FileIcon } from '../files/file-label';
import { TransferCard } from '../files/transfer-card';
import { FirstRun } from '../first-run/first-run';
import { OpenedLink } from './opened-link';

/** A file's usual card leads on to dialogs and conversations, which this page does not have. */
function GuestCard({ view }: { view: FileView }): ReactNode {
  const shell = useShell();
  const attempt = useAttempt();
  const file = view.attachment;
  const save = (): void => attempt(shell.saveFile(file), 'Saved');
  return (
    <TransferCard
      name={displayFileName(file.name)}
      icon={<FileIcon name={file.name} />}
      progress={view}
      files={[file]}
      action={
        view.status === 'complete' && <CardButton main icon={Save} label="Save as" tone="primary" onClick={save} />
      }
    />
  );
}

/** For a guest who came only for a file, and so is not asked for a name. */
export function LinkPage({ link }: { link: string }): ReactNode {
  const [staying, setStaying] = useState(false);
  if (staying) return <FirstRun />;
  return (
    <main className="welcome">
      <div className="stack link-page">
        <img src="./icon.svg" alt="" />
        <h1>A file shared with Ferry</h1>
        <NamesProvider>
          <OpenedLink key={link} text={link} card={GuestCard} />
        </NamesProvider>
        <Button onClick={() => setStaying(true)}>Start using Ferry</Button>
      </div>
    </main>
  );
}
