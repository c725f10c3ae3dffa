import { distinctUntilChanged, filter, map, pairwise, startWith, type Observable } from 'rxjs';
import { visibleName } from '../../../shared-kernel/chat/visible-name';
import type { PeerId } from '../../../shared-kernel/ids';
import type { ConversationView, MemberView } from '../../domains/ferry';

type Names = ReadonlyMap<PeerId, string>;
type PeopleByConversation = ReadonlyMap<string, readonly MemberView[]>;

function namesOf(all: PeopleByConversation): Names {
  const people = new Map([...all.values()].flat().map((person) => [person.id, person]));
  const shown = [...people.values()].map((person) => ({ person, looks: visibleName(person.name) }));
  const uses = new Map<string, number>();
  for (const { looks } of shown) uses.set(looks, (uses.get(looks) ?? 0) + 1);
  return new Map(
    // A fingerprint is worked out when it is read, so it is read only for those who need it.
    shown.map(({ person, looks }) => [
      person.id,
      person.me || (looks && uses.get(looks) === 1)
        ? person.name
        : `${person.name} (${person.fingerprint.slice(0, 5)})`,
    ]),
  );
}

function areNamedAlike(before: readonly MemberView[], now?: readonly MemberView[]): boolean {
  if (before === now) return true;
  return (
    before.length === now?.length && before.every(({ id, name }, at) => id === now[at]?.id && name === now[at].name)
  );
}

/**
 * What to call each person. Anyone can take any name, so people who share one get the start of their fingerprint after
 * it. A message, or someone who types or comes online, costs a look at the people of that conversation only.
 */
export function distinctNames(
  conversations$: Observable<readonly Pick<ConversationView, 'id' | 'people'>[]>,
): Observable<Names> {
  return conversations$.pipe(
    map((conversations): PeopleByConversation => new Map(conversations.map(({ id, people }) => [id, people]))),
    startWith<PeopleByConversation>(new Map()),
    pairwise(),
    filter(
      ([a, b], index) =>
        index === 0 || a.size !== b.size || [...a].some(([id, people]) => !areNamedAlike(people, b.get(id))),
    ),
    map(([, all]) => namesOf(all)),
    distinctUntilChanged((a, b) => a.size === b.size && [...a].every(([id, name]) => b.get(id) === name)),
  );
}
