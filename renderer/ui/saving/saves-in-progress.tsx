import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { SaveView } from '../../shell/saves';
import { useShell } from '../app/ferry-context';
import { useLive } from '../app/use-observable';
import { IconButton } from '../controls/button';
import { ProgressBar } from '../controls/progress-bar';
import './saving.css';

function Save({ name, done, size, cancel }: SaveView): ReactNode {
  const title = `Saving ${displayFileName(name)}`;
  const amount =
    size === undefined ? formatBytes(done) : `${formatBytes(Math.min(done, size))} of ${formatBytes(size)}`;
  return (
    <section className="save" aria-label={title}>
      <div className="grow">
        <p className="save-title">{title}</p>
        <p className="hint">{amount}</p>
      </div>
      <IconButton icon={X} label="Cancel saving" onClick={cancel} />
      {size !== undefined && <ProgressBar label="Saved so far" done={Math.min(done, size)} size={size} />}
    </section>
  );
}

/** A save outlives the card or dialog that began it, so it is shown above them all. */
export function SavesInProgress(): ReactNode {
  const saves = useLive(useShell().saves$);
  return createPortal(
    // The attribute keeps it readable and clickable above a modal dialog.
    <div className="saves" data-react-aria-top-layer>
      {saves.map((save) => (
        <Save key={save.id} {...save} />
      ))}
    </div>,
    document.body,
  );
}
