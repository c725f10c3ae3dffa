import { Copy } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { useFerry, useShell } from '../app/ferry-context';
import { Button } from '../controls/button';
import { useAttempt } from '../controls/toasts';

export function AboutSection(): ReactNode {
  const { me } = useFerry();
  const shell = useShell();
  const attempt = useAttempt();
  const [folder, setFolder] = useState<string>();

  useEffect(() => {
    if (shell.profileFolder) attempt(shell.profileFolder().then(setFolder));
  }, [shell, attempt]);

  const copy = async (): Promise<void> => shell.copyText(await shell.diagnostics());
  return (
    <>
      <dl>
        <dt>Your fingerprint</dt>
        <dd className="fingerprint">{me.fingerprint}</dd>
      </dl>
      {folder && (
        <dl>
          <dt>Profile folder</dt>
          <dd className="fingerprint">{folder}</dd>
        </dl>
      )}
      <div className="row">
        <p className="hint grow">For a bug report: versions and the recent log, with no messages, names or keys.</p>
        <Button icon={Copy} onClick={() => attempt(copy(), 'Diagnostics copied')}>
          Copy diagnostics
        </Button>
      </div>
    </>
  );
}
