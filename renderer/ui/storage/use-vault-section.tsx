import { useState, type ReactNode } from 'react';
import { MIN_PASSPHRASE_LENGTH, type VaultChange, type VaultStatus } from '../../../shared-kernel/ipc/vault-contract';
import { useFerry } from '../app/ferry-context';
import { Switch } from '../controls/fields';
import { PassphraseField } from './passphrase-field';

const PASSPHRASE_HINTS: Record<VaultStatus['state'], string> = {
  off: `At least ${MIN_PASSPHRASE_LENGTH} characters. If you forget it, nobody can get these files back.`,
  locked: 'The vault is locked. Enter its passphrase to unlock it or to change these settings.',
  open: 'Leave it empty to keep your passphrase, or type a new one.',
};

function formOf({ state, moving, randomIvs, remembered }: VaultStatus): VaultChange {
  return { on: state !== 'off' && moving?.direction !== 'out', passphrase: '', randomIvs, remember: remembered };
}

/** The vault's part of the settings dialog, and what its Save button is to do. A browser has neither. */
export function useVaultSection(): { section: ReactNode; save: () => Promise<void> } {
  const { vault } = useFerry().storage;
  const [status] = useState(vault?.status$.value);
  const [edits, setEdits] = useState<Partial<VaultChange>>({});
  if (!vault || !status) return { section: null, save: () => Promise.resolve() };

  const before = formOf(status);
  const form = { ...before, ...edits };
  const edit = (change: Partial<VaultChange>): void => setEdits((now) => ({ ...now, ...change }));
  const section = (
    <>
      <Switch
        label="Encrypt files on this computer"
        hint="Covers attachments and their previews. Messages, file names, and files that you save or send from elsewhere are not encrypted."
        checked={form.on}
        onChange={(on) => edit({ on })}
      />
      <PassphraseField
        value={form.passphrase}
        hint={
          status.state === 'open' && !form.on ? 'Not needed: the vault is unlocked.' : PASSPHRASE_HINTS[status.state]
        }
        onChange={(passphrase) => edit({ passphrase })}
      />
      {form.on && (
        <>
          <Switch
            label="Remember in the system keyring"
            hint={
              status.canRemember
                ? 'The vault then opens by itself. The passphrase keeps working if the keyring is lost.'
                : 'This computer has no keyring, so Ferry asks for the passphrase each time that it starts.'
            }
            disabled={!status.canRemember && !form.remember}
            checked={form.remember}
            onChange={(remember) => edit({ remember })}
          />
          <Switch
            label="Hide which files have parts in common"
            hint="Identical parts of new files are then encrypted differently (with random IVs) and stored separately, which takes more space."
            checked={form.randomIvs}
            onChange={(randomIvs) => edit({ randomIvs })}
          />
        </>
      )}
    </>
  );
  return {
    section,
    save: async () => (JSON.stringify(form) === JSON.stringify(before) ? undefined : vault.change(form)),
  };
}
