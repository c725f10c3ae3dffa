import { Lock } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { VaultControl } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import { PassphraseField } from './passphrase-field';

function PassphraseStep({ vault, purpose }: { vault: VaultControl; purpose: string }): ReactNode {
  const [passphrase, setPassphrase] = useState('');
  const { busy, error, submit } = useSubmit(() => vault.unlock(passphrase));
  // It is no form of its own, so that it can stand inside a dialog's.
  return (
    <div
      className="stack"
      role="group"
      aria-label="Unlock the vault"
      onKeyDown={(event) => event.key === 'Enter' && event.target instanceof HTMLInputElement && submit(event)}
    >
      <Notice icon={Lock}>The vault is locked. Unlock it {purpose}.</Notice>
      <PassphraseField value={passphrase} onChange={setPassphrase} />
      {error && <Notice tone="error">{error}</Notice>}
      <Button aria-disabled={busy} onClick={submit}>
        Unlock
      </Button>
    </div>
  );
}

function WhileLocked(props: { vault: VaultControl; purpose: string }): ReactNode {
  return useLive(props.vault.status$).state === 'locked' && <PassphraseStep {...props} />;
}

/**
 * Unlocks the vault without leaving the dialog that needs it, and shows nothing unless the vault is locked. `purpose`
 * ends the sentence "Unlock it …", as "to download this file" does.
 */
export function UnlockHere({ purpose }: { purpose: string }): ReactNode {
  const { vault } = useFerry().storage;
  return vault && <WhileLocked vault={vault} purpose={purpose} />;
}
