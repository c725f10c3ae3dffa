import type { ReactNode } from 'react';
import { MAX_MEMBERS_ONLINE } from '../../../shared-kernel/limits';
import type { ConversationView, RoomStatus } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive } from '../app/use-observable';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import { ConnectionDialog } from '../settings/connection-test';
import { counted } from '../wording';
import { othersOnline } from './presence';

function unreachableText({ unreachablePeers, hasTurn }: RoomStatus): string | undefined {
  if (unreachablePeers === 0) return undefined;
  const who = `${counted(unreachablePeers, 'person is', 'people are')} in this room but can’t be reached`;
  return hasTurn
    ? `${who}, even through the server’s TURN relay. A firewall or VPN may be in the way: try another network.`
    : `${who}: a firewall or router is in the way, and this server has no TURN relay to get around it. Ask whoever runs the server to add one, or try another network.`;
}

function limitText({ peersOverOurLimit, peersOverTheirLimit }: RoomStatus): string | undefined {
  if (peersOverOurLimit > 0) {
    return `${counted(peersOverOurLimit, 'person is', 'people are')} in this room but not connected to you, because Ferry can’t open more connections on this computer. It keeps trying. Leaving rooms that you don’t need frees some.`;
  }
  if (peersOverTheirLimit === 0) return undefined;
  return `${counted(peersOverTheirLimit, 'person is', 'people are')} in this room but not connected to you, because their Ferry can’t open more connections. Ferry keeps trying.`;
}

function problemOf(status: RoomStatus, connected: boolean): string | undefined {
  switch (status.server) {
    case 'unreachable':
      return connected
        ? 'Can’t reach this room’s server. You stay connected to the people who are here, but nobody else can come online until it is back.'
        : 'Can’t reach this room’s server. Check your connection; if the room is hosted on someone’s computer, that must be online. Ferry keeps trying, and sends your messages when it can.';
    case 'unauthorized':
      return 'This room’s server refused its access token. Ask for a new invite link and join with it. If you made the room, correct the server token in Settings and make a new one.';
    case 'room-full':
      return `This room is full: at most ${MAX_MEMBERS_ONLINE} people can be online at once. Ferry will connect when someone leaves.`;
    case 'busy':
      return 'This room’s server is too busy to take you now. Ferry keeps trying.';
    case 'connecting':
    case 'online':
      return [limitText(status), unreachableText(status)].filter(Boolean).join(' ');
  }
}

export function ConnectionBanner({ conversation }: { conversation: ConversationView }): ReactNode {
  const { showDialog } = useNavigation();
  const all = useLive(useFerry().chat.conversations$);
  const isMet = (room: ConversationView): boolean =>
    room.kind === 'room' && !room.left && room.people.some(({ id, left }) => id === conversation.peerId && !left);
  if (conversation.kind === 'direct' && !all.some(isMet)) {
    return (
      <Notice tone="warning">You no longer share a room with this person, so what you send waits until you do.</Notice>
    );
  }
  const problem = conversation.status && problemOf(conversation.status, othersOnline(conversation) > 0);
  if (!problem) return null;
  const test = (): void => showDialog(<ConnectionDialog roomId={conversation.id} />);
  return (
    <Notice tone="warning" action={<Button onClick={test}>Test connection</Button>}>
      {problem}
    </Notice>
  );
}
