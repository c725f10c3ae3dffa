import { Upload } from 'lucide-react';
import { useRef, type ReactNode } from 'react';
import type { SendByCode } from '../codes/use-send-by-code';
import { Button } from '../controls/button';
import { EmptyState } from '../controls/empty-state';

interface StartPaneProps {
  hasConversations: boolean;
  sending: SendByCode;
  /** The whole window takes the drop, since a narrow one shows only the list. */
  dragging: boolean;
}

/** What the window shows while no conversation is open: a place to drop a file, which is then sent by code. */
export function StartPane({ hasConversations, sending: { busy, sendChosen }, dragging }: StartPaneProps): ReactNode {
  const picker = useRef<HTMLInputElement>(null);
  return (
    <main className="conversation start">
      <h2>Welcome to Ferry</h2>
      <div className="start-drop" data-dragging={dragging || undefined}>
        <EmptyState icon={Upload} title="Drop a file here to send it">
          You get a code to pass on. The file goes straight from your computer to theirs, whatever its size.
        </EmptyState>
        <Button tone="primary" disabled={busy} onClick={() => picker.current?.click()}>
          {busy ? 'Getting a code…' : 'Choose a file…'}
        </Button>
        <input ref={picker} type="file" multiple hidden onChange={({ target }) => sendChosen(target)} />
      </div>
      <p>
        {hasConversations
          ? 'To chat, choose a conversation from the list.'
          : 'To chat, start a room and invite people, or join one with a link that you were sent.'}
      </p>
    </main>
  );
}
