import { FileUp } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { checkDescriptionSize, decodeText } from '../../../shared-kernel/description/description-text';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { Field } from '../controls/fields';
import { useAttempt } from '../controls/toasts';
import { FileName } from '../files/file-label';
import { LinkDetails, statusText } from './link-details';
import { OpenLinkDialog } from './open-link-dialog';

function OpenForm(): ReactNode {
  const { showDialog } = useNavigation();
  const attempt = useAttempt();
  const [text, setText] = useState('');
  const picker = useRef<HTMLInputElement>(null);

  async function openFile(file: File): Promise<void> {
    checkDescriptionSize(file.size);
    showDialog(<OpenLinkDialog text={decodeText(new Uint8Array(await file.arrayBuffer()))} />);
  }

  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        if (text.trim()) showDialog(<OpenLinkDialog text={text} />);
      }}
    >
      <Field label="Share link" hint="Paste a link that you were sent." value={text} onChange={setText} autoFocus />
      <div className="link-buttons">
        <Button type="submit" tone="primary">
          Open
        </Button>
        <Button icon={FileUp} onClick={() => picker.current?.click()}>
          Open a link saved as a file
        </Button>
      </div>
      <input
        ref={picker}
        type="file"
        hidden
        aria-label="Description file"
        onChange={({ target }) => target.files?.[0] && attempt(openFile(target.files[0]))}
      />
    </form>
  );
}

function LinksDialog(): ReactNode {
  const all = useLive(useFerry().links.shared$);
  const [id, setId] = useState<string>();
  const chosen = all.find((one) => one.id === id);
  return (
    <Dialog title="Links" tools={chosen && <Button onClick={() => setId(undefined)}>Back</Button>}>
      <div className="dialog-body stack">
        {chosen ? (
          <>
            <FileName name={chosen.name} />
            <LinkDetails shared={chosen} />
          </>
        ) : (
          <>
            <OpenForm />
            <h3 className="own-links">Your links</h3>
            {all.length === 0 && <p className="hint">None yet. Use “Share as link” on any file that you have.</p>}
            {all.map((shared) => (
              <div key={shared.id} className="row" role="group" aria-label={shared.name}>
                <div className="grow">
                  <FileName name={shared.name} />
                  <p className="hint">{statusText(shared)}</p>
                </div>
                {['uploading', 'failed', 'ready'].includes(shared.status) && (
                  <Button onClick={() => setId(shared.id)}>Show</Button>
                )}
              </div>
            ))}
          </>
        )}
      </div>
    </Dialog>
  );
}

export function LinksButton(): ReactNode {
  const { showDialog } = useNavigation();
  return (
    <Button tone="quiet" onClick={() => showDialog(<LinksDialog />)}>
      Links
    </Button>
  );
}
