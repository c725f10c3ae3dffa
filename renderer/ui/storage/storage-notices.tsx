import { Lock, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { VaultControl } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive, useObservable } from '../app/use-observable';
import { Button, IconButton } from '../controls/button';
import { FormDialog } from '../controls/dialog';
import { Notice } from '../controls/notice';
import { ProgressBar } from '../controls/progress-bar';
import { useAttempt } from '../controls/toasts';
import { PassphraseField } from './passphrase-field';

function UnlockDialog({ vault }: { vault: VaultControl }): ReactNode {
  const [passphrase, setPassphrase] = useState('');
  return (
    <FormDialog title="Unlock the vault" submitLabel="Unlock" onSubmit={() => vault.unlock(passphrase)}>
      <PassphraseField value={passphrase} onChange={setPassphrase} autoFocus />
    </FormDialog>
  );
}

function VaultNotice({ vault }: { vault: VaultControl }): ReactNode {
  const { state, moving } = useLive(vault.status$);
  const { showDialog } = useNavigation();
  const attempt = useAttempt();
  const doing = moving?.direction === 'out' ? 'Decrypting files' : 'Encrypting files';
  if (state === 'locked') {
    const unlock = <Button onClick={() => showDialog(<UnlockDialog vault={vault} />)}>Unlock vault</Button>;
    return (
      <Notice icon={Lock} action={unlock}>
        The vault is locked. You can chat, but files wait until you unlock it.
        {moving && ` ${doing} then goes on.`}
      </Notice>
    );
  }
  if (!moving) return null;
  if (moving.problem) {
    return (
      <Notice tone="error" action={<Button onClick={() => attempt(vault.retry())}>Try again</Button>}>
        {doing} has stopped, and nothing is lost. {describeProblem(moving.problem)}
      </Notice>
    );
  }
  return (
    <Notice icon={Lock}>
      {doing}…
      <div className="storage-progress" aria-live="off">
        <ProgressBar label={doing} done={moving.done} size={moving.size} />
        {moving.size > 0 && (
          <p className="hint">
            {formatBytes(moving.done)} of {formatBytes(moving.size)}
          </p>
        )}
      </div>
    </Notice>
  );
}

/** What the person should know of the vault: that it is locked, that files are moving, or that one was damaged. */
export function StorageNotices(): ReactNode {
  const { vault, damage$ } = useFerry().storage;
  const damage = useObservable(damage$);
  const [dismissed, setDismissed] = useState<typeof damage>();
  return (
    <>
      {vault && <VaultNotice vault={vault} />}
      {damage && damage !== dismissed && (
        <Notice tone="warning" action={<IconButton icon={X} label="Dismiss" onClick={() => setDismissed(damage)} />}>
          {describeProblem(damage.problem)} Ferry fetches that part of <bdi>{displayFileName(damage.name)}</bdi> again
          from someone who has it.
        </Notice>
      )}
    </>
  );
}
