import { CloudOff, CloudUpload } from 'lucide-react';
import { useMemo } from 'react';
import type { Message } from '../../../shared-kernel/records';
import type { Deposit } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useObservable } from '../app/use-observable';
import type { Action } from '../controls/menu';
import { useAttempt } from '../controls/toasts';

export function useDeposit(message: Message): Deposit | undefined {
  const { relays, me } = useFerry();
  return useObservable(
    useMemo(() => (message.author === me.id ? relays.watch(message) : undefined), [relays, me, message]),
  );
}

/** For the menu of one of this person's messages that has files. */
export function useDepositActions(message: Message): (Action | false)[] {
  const { relays, me, settings$ } = useFerry();
  const attempt = useAttempt();
  const count = message.set?.count ?? message.files.length;
  const { leftOut = count } = useDeposit(message) ?? {};
  if (message.author !== me.id || settings$.value.relays.length === 0) return [];
  return [
    leftOut > 0 && { label: 'Store on relay', icon: CloudUpload, run: () => attempt(relays.store(message)) },
    leftOut < count && { label: 'Remove from relay', icon: CloudOff, run: () => attempt(relays.unstore(message)) },
  ];
}
