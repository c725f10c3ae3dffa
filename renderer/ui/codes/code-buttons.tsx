import type { ReactNode } from 'react';
import { useNavigation } from '../app/navigation';
import { Button } from '../controls/button';
import { ReceiveDialog } from './receive-dialog';
import { SendDialog } from './send-dialog';

export function CodeButtons(): ReactNode {
  const { showDialog } = useNavigation();
  return (
    <>
      <Button onClick={() => showDialog(<SendDialog />)}>Send by code</Button>
      <Button onClick={() => showDialog(<ReceiveDialog />)}>Receive by code</Button>
    </>
  );
}

export function ReceivedButton({ pressed }: { pressed: boolean }): ReactNode {
  const { togglePanel } = useNavigation();
  return (
    <Button tone="quiet" aria-pressed={pressed} onClick={() => togglePanel('received')}>
      Received files
    </Button>
  );
}
