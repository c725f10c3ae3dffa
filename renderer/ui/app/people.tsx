import { createContext, useMemo, type ReactNode } from 'react';
import type { PeerId } from '../../../shared-kernel/ids';
import { distinctNames } from './distinct-names';
import { useFerry, useProvided } from './ferry-context';
import { useObservable } from './use-observable';

type NameOf = (id: PeerId) => string;

const NamesContext = createContext<NameOf | undefined>(undefined);

/** Its value changes only when a name does. */
export function NamesProvider({ children }: { children: ReactNode }): ReactNode {
  const { conversations$ } = useFerry().chat;
  const names = useObservable(useMemo(() => distinctNames(conversations$), [conversations$]));
  const nameOf = useMemo((): NameOf => (id) => names?.get(id) ?? 'Someone', [names]);
  return <NamesContext value={nameOf}>{names && children}</NamesContext>;
}

export function useNameOf(): NameOf {
  return useProvided(NamesContext);
}
