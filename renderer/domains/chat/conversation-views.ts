import { combineLatest, distinctUntilChanged, map, type Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Conversation } from '../../../shared-kernel/records';
import { fingerprintOf } from '../identity/identity';
import type { Network } from '../network/network';
import type { Timers } from '../runtime/timers';
import type { Settings } from '../settings/settings';
import type { ConversationView, MemberView } from './chat';
import type { Conversations } from './conversations';
import { crowdingOf } from './history/log-table';
import type { Typing } from './typing';

export interface ViewSources {
  me: PeerId;
  conversations: Conversations;
  network: Network;
  typing: Typing;
  timers: Timers;
  settings$: Observable<Settings>;
}

/** A view, with what it was made from. */
interface Built {
  view: ConversationView;
  record: Conversation;
  /** All else that `people` depends on. */
  facts: readonly unknown[];
}

function sameItems<T extends readonly unknown[]>(a: T, b: T): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** The name that each person gave most recently, in any conversation. */
class Names {
  /** Rises when someone who had a name gets another. */
  version = 0;
  private readonly latest = new Map<PeerId, { name: string; order: string }>();
  private readonly learned = new WeakSet<Conversation['members']>();
  private readonly shownWithout = new Set<PeerId>();

  learn({ members }: Conversation): void {
    if (this.learned.has(members)) return;
    this.learned.add(members);
    for (const [id, { name, order }] of Object.entries(members)) {
      const known = this.latest.get(id);
      if (!name || (known && known.order > order)) continue;
      this.latest.set(id, { name, order });
      if (known ? known.name !== name : this.shownWithout.delete(id)) this.version++;
    }
  }

  of(id: PeerId): string {
    const name = this.latest.get(id)?.name;
    if (name) return name;
    this.shownWithout.add(id);
    return `Someone (${fingerprintOf(id).slice(0, 5)})`;
  }
}

/** A view that nothing has touched stays the same object, as do its `people`, so that it costs nothing to show again. */
export function conversationViews(sources: ViewSources): Observable<ConversationView[]> {
  const { me, conversations, network, typing, timers, settings$ } = sources;
  const names = new Names();
  let built = new Map<string, Built>();

  function peopleOf(record: Conversation, settings: Settings, online: PeerId[], typists: PeerId[]): MemberView[] {
    return [...new Set([me, record.peerId ?? me, ...Object.keys(record.members), ...online])].map((id) => {
      const blocked = settings.blocked.includes(id);
      return {
        id,
        name: id === me ? settings.displayName : names.of(id),
        // Only the member list shows these, and a profile may know thousands of people.
        get fingerprint() {
          return fingerprintOf(id);
        },
        me: id === me,
        online: id === me || online.includes(id),
        typing: !blocked && typists.includes(id),
        blocked,
        left: record.members[id]?.left ?? false,
      };
    });
  }

  function build(record: Conversation, settings: Settings, status: ConversationView['status']): Built {
    const before = built.get(record.id);
    const online = network.linksOf(record).map((link) => link.peerId);
    const typists = online.filter((id) => typing.isTyping(record.id, id));
    const facts = [record.members, names.version, settings, typists.join(), ...online];
    const kept = before && sameItems(before.facts, facts) ? before.view.people : undefined;
    if (before && kept && before.record === record && before.view.status === status) return before;
    const people = kept ?? peopleOf(record, settings, online, typists);
    const title = people.find(({ id }) => id === record.peerId)?.name ?? record.name;
    return { record, facts, view: { ...record, title, people, status, crowding: crowdingOf(record, me) } };
  }

  return combineLatest([settings$, conversations.all$, network.statuses$, network.links$, typing.changed$]).pipe(
    map(([settings, , statuses]) => {
      const all = conversations.all();
      for (const record of all) names.learn(record);
      const shown = all.filter(({ hidden }) => !hidden);
      built = new Map(shown.map((record) => [record.id, build(record, settings, statuses.get(record.id))]));
      const now = timers.now();
      // One that was joined under a wrong clock would otherwise stay at the top.
      const activeAt = ({ latest, createdAt }: Conversation): number =>
        latest && createdAt > now ? latest.time : Math.max(latest?.time ?? 0, createdAt);
      return [...built.values()].map(({ view }) => view).sort((a, b) => activeAt(b) - activeAt(a));
    }),
    distinctUntilChanged(sameItems),
  );
}
