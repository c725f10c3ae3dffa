import { combineLatest, map, type Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Conversation } from '../../../shared-kernel/records';
import type { ConversationView, MemberView } from './chat';
import { fingerprintOf } from '../identity/identity';
import type { Network } from '../network/network';
import type { Settings } from '../settings/settings';
import type { Conversations } from './conversations';
import type { Typing } from './typing';

export interface ViewSources {
  me: PeerId;
  conversations: Conversations;
  network: Network;
  typing: Typing;
  settings$: Observable<Settings>;
}

/** The name that each person gave most recently, in any conversation. */
function latestNames(conversations: readonly Conversation[]): Map<PeerId, string> {
  const members = conversations.flatMap((conversation) => Object.entries(conversation.members));
  const named = members.filter(([, { name }]) => name).sort(([, a], [, b]) => (a.order < b.order ? -1 : 1));
  return new Map(named.map(([id, { name }]) => [id, name]));
}

export function conversationViews({
  me,
  conversations,
  network,
  typing,
  settings$,
}: ViewSources): Observable<ConversationView[]> {
  const fingerprints = new Map<PeerId, string>();
  return combineLatest([settings$, conversations.all$, network.statuses$, network.links$, typing.changed$]).pipe(
    map(([settings, , statuses]) => {
      const names = latestNames(conversations.all()).set(me, settings.displayName);
      const view = (conversation: Conversation): ConversationView => {
        const online = network.linksOf(conversation).map((link) => link.peerId);
        const ids = new Set([me, conversation.peerId ?? me, ...Object.keys(conversation.members), ...online]);
        const people = [...ids].map((id): MemberView => {
          const fingerprint = fingerprints.get(id) ?? fingerprintOf(id);
          fingerprints.set(id, fingerprint);
          const blocked = settings.blocked.includes(id);
          return {
            id,
            name: names.get(id) ?? `Someone (${fingerprint.slice(0, 5)})`,
            fingerprint,
            me: id === me,
            online: id === me || online.includes(id),
            typing: !blocked && typing.isTyping(conversation.id, id),
            blocked,
            left: conversation.members[id]?.left ?? false,
          };
        });
        const title = people.find(({ id }) => id === conversation.peerId)?.name ?? conversation.name;
        return { ...conversation, title, people, status: statuses.get(conversation.id) };
      };
      const activeAt = ({ latest, createdAt }: Conversation): number => Math.max(latest?.time ?? 0, createdAt);
      return conversations
        .all()
        .filter(({ hidden }) => !hidden)
        .sort((a, b) => activeAt(b) - activeAt(a))
        .map(view);
    }),
  );
}
