import { createContext, useMemo, type ReactNode } from 'react';
import { distinctUntilChanged, map } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import { visibleName } from '../../../shared-kernel/chat/visible-name';
import type { ConversationView } from '../../domains/ferry';
import { useFerry, useProvided } from './ferry-context';
import { useObservable } from './use-observable';

type NameOf = (id: PeerId) => string;

const NamesContext = createContext<NameOf | undefined>(undefined);

/** Anyone can take any name, so people who share one get the start of their fingerprint after it. */
function distinctNames(conversations: readonly ConversationView[]): Map<PeerId, string> {
  const people = new Map(conversations.flatMap(({ people }) => people.map((person) => [person.id, person] as const)));
  const uses = new Map<string, number>();
  for (const { name } of people.values()) uses.set(visibleName(name), (uses.get(visibleName(name)) ?? 0) + 1);
  return new Map(
    [...people.values()].map(({ id, name, fingerprint, me }) => [
      id,
      me || (visibleName(name) && uses.get(visibleName(name)) === 1) ? name : `${name} (${fingerprint.slice(0, 5)})`,
    ]),
  );
}

/** Conversations change with every keystroke of a draft. This changes only when a name does. */
export function NamesProvider({ children }: { children: ReactNode }): ReactNode {
  const { conversations$ } = useFerry().chat;
  const names = useObservable(
    useMemo(
      () =>
        conversations$.pipe(
          map(distinctNames),
          distinctUntilChanged((a, b) => a.size === b.size && [...a].every(([id, name]) => b.get(id) === name)),
        ),
      [conversations$],
    ),
  );
  const nameOf = useMemo((): NameOf => (id) => names?.get(id) ?? 'Someone', [names]);
  return <NamesContext value={nameOf}>{names && children}</NamesContext>;
}

export function useNameOf(): NameOf {
  return useProvided(NamesContext);
}
