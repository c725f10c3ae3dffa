import { Ban, MessageCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ConversationView, MemberView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { Avatar } from '../controls/avatar';
import { Button, IconButton } from '../controls/button';
import { FormDialog } from '../controls/dialog';
import { Panel } from '../controls/panel';
import { useAttempt } from '../controls/toasts';
import './members.css';
import { setBlocked } from './set-blocked';

function standingOf({ me, blocked, left, online }: MemberView, weLeft: boolean): string {
  if (me) return 'You';
  if (blocked) return 'Blocked';
  if (left) return 'Left the room';
  if (weLeft) return 'Was in the room when you left';
  return online ? 'Online' : 'Offline';
}

function rankOf({ me, left, online }: MemberView): number {
  return me ? 0 : left ? 3 : online ? 1 : 2;
}

function Member({ member, inRoom, weLeft }: { member: MemberView; inRoom: boolean; weLeft: boolean }): ReactNode {
  const ferry = useFerry();
  const { openConversation, closePanel, showDialog } = useNavigation();
  const attempt = useAttempt();
  const { id, name, me, blocked } = member;

  async function write(): Promise<void> {
    openConversation(await ferry.rooms.openDirect(id));
    closePanel();
  }

  const blockDialog = (
    <FormDialog title={`Block ${name}?`} submitLabel="Block" danger onSubmit={() => setBlocked(ferry, id, true)}>
      <p>
        You won’t see their messages or files, and they can’t write to you privately. They stay in the rooms that you
        share, and can still read what you write there.
      </p>
    </FormDialog>
  );

  return (
    <li className="member">
      <Avatar id={id} name={name} online={member.online && !member.left} />
      <div className="grow">
        <h3 className="truncate">
          <bdi>{name}</bdi>
        </h3>
        <p className="hint">{standingOf(member, weLeft)}</p>
      </div>
      <div className="member-actions">
        {blocked && <Button onClick={() => attempt(setBlocked(ferry, id, false))}>Unblock</Button>}
        {!me && !blocked && inRoom && (
          <IconButton icon={MessageCircle} label="Direct message" onClick={() => attempt(write())} />
        )}
        {!me && !blocked && <IconButton icon={Ban} label="Block" onClick={() => showDialog(blockDialog)} />}
      </div>
      <p className="fingerprint" title="Fingerprint">
        {member.fingerprint}
      </p>
    </li>
  );
}

export function MembersPanel({ conversation }: { conversation: ConversationView }): ReactNode {
  const people = conversation.people.toSorted((a, b) => rankOf(a) - rankOf(b) || a.name.localeCompare(b.name));
  return (
    <Panel title="Members">
      <div className="members" tabIndex={0}>
        <ul>
          {people.map((member) => (
            <Member weLeft={conversation.left} key={member.id} member={member} inRoom={conversation.kind === 'room'} />
          ))}
        </ul>
        <p className="hint">
          The digits are each person’s fingerprint. Anyone can take any name, so to be sure who someone is, have them
          read you their own fingerprint in person or on a call.
        </p>
      </div>
    </Panel>
  );
}
