import { Eye, EyeOff } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { MAX_PASSPHRASE_LENGTH } from '../../../shared-kernel/ipc/vault-contract';
import { IconButton } from '../controls/button';
import { Field } from '../controls/fields';
import './storage.css';

interface PassphraseFieldProps {
  value: string;
  hint?: string;
  autoFocus?: boolean;
  onChange: (text: string) => void;
}

export function PassphraseField(props: PassphraseFieldProps): ReactNode {
  const [shown, setShown] = useState(false);
  return (
    <div className="storage-passphrase">
      <Field label="Vault passphrase" type={shown ? 'text' : 'password'} maxLength={MAX_PASSPHRASE_LENGTH} {...props} />
      <IconButton
        icon={shown ? EyeOff : Eye}
        label={shown ? 'Hide what is typed' : 'Show what is typed'}
        onClick={() => setShown(!shown)}
      />
    </div>
  );
}
