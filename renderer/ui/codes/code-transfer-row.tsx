import { Check, Maximize2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { isUnderWay, type CodeTransferView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { CardButton } from '../files/card-frame';
import { CodeCard } from './code-card';
import { ReceiveDialog } from './receive-dialog';
import { SendDialog } from './send-dialog';

/** A transfer by code in the transfers panel. */
export function CodeTransferRow({ view }: { view: CodeTransferView }): ReactNode {
  const { codes } = useFerry();
  const { showDialog } = useNavigation();
  const Details = view.role === 'sender' ? SendDialog : ReceiveDialog;
  const clear = <CardButton main icon={Check} label="Clear" onClick={() => codes.dismiss(view.id)} />;
  return (
    <CodeCard view={view} action={!isUnderWay(view) && clear}>
      <CardButton icon={Maximize2} label="Show details" onClick={() => showDialog(<Details transferId={view.id} />)} />
    </CodeCard>
  );
}
