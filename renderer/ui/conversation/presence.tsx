import type { ReactNode } from 'react';
import type { ConversationView } from '../../domains/ferry';
import { useNameOf } from '../app/people';
import { Avatar } from '../controls/avatar';
import { listed } from '../wording';

export function othersOnline({ people }: ConversationView): number {
  return people.filter(({ me, online }) => online && !me).length;
}

export function typingText({ people }: ConversationView, nameOf: (id: string) => string): string | undefined {
  const names = people.filter(({ me, typing }) => typing && !me).map(({ id }) => nameOf(id));
  if (names.length === 0) return undefined;
  if (names.length > 3) return 'Several people are typing…';
  return `${listed(names)} ${names.length === 1 ? 'is' : 'are'} typing…`;
}

export function useTitleOf(): (conversation: ConversationView) => string {
  const nameOf = useNameOf();
  return ({ peerId, title }) => (peerId ? nameOf(peerId) : title);
}

export function ConversationAvatar({ conversation }: { conversation: ConversationView }): ReactNode {
  const { id, peerId, title, kind } = conversation;
  return <Avatar id={peerId ?? id} name={title} room={kind === 'room'} online={othersOnline(conversation) > 0} />;
}
