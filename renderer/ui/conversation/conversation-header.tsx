import {
  Activity,
  ArrowLeft,
  EllipsisVertical,
  FileArchive,
  Files,
  LogOut,
  Trash2,
  UserPlus,
  Users,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { ownSeq, type ConversationView } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation, type PanelName } from '../app/navigation';
import { Button, IconButton } from '../controls/button';
import { FormDialog } from '../controls/dialog';
import { MenuButton } from '../controls/menu';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';
import { InviteDialog } from '../rooms/invite-dialog';
import { ConnectionDialog } from '../settings/connection-test';
import { counted } from '../wording';
import { ConversationAvatar, othersOnline, useTitleOf } from './presence';

function subtitleOf(conversation: ConversationView): string {
  if (conversation.left) return 'You left';
  const others = othersOnline(conversation);
  if (conversation.kind === 'direct') return `Private conversation · ${others > 0 ? 'Online' : 'Offline'}`;
  const online = `${others > 0 ? counted(others, 'other') : 'nobody else'} online`;
  const members = counted(conversation.people.filter(({ left }) => !left).length, 'member');
  return `${members} · ${online}${conversation.status?.server === 'connecting' ? ' · Connecting…' : ''}`;
}

export function ConversationHeader(props: { conversation: ConversationView; panel?: PanelName }): ReactNode {
  const { conversation, panel } = props;
  const ferry = useFerry();
  const shell = useShell();
  const { closeConversation, togglePanel, showDialog } = useNavigation();
  const attempt = useAttempt();
  const title = useTitleOf()(conversation);
  const { id } = conversation;
  const inRoom = conversation.kind === 'room' && !conversation.left;
  const hostWarning = inRoom && conversation.room?.hosted && (
    <p>This computer hosts the room, so the others may no longer be able to find each other.</p>
  );

  const leaveDialog = (
    <FormDialog title={`Leave ${title}?`} submitLabel="Leave" danger onSubmit={() => ferry.rooms.leave(id)}>
      <p>You keep its messages and files, but get no new ones. An invite link lets you back in.</p>
      {hostWarning}
    </FormDialog>
  );
  const deleteDialog = (
    <FormDialog title={`Delete ${title}?`} submitLabel="Delete" danger onSubmit={() => ferry.rooms.remove(id)}>
      <p>
        {inRoom && 'You will leave the room. '}Its messages and files are removed from this computer for good, except
        for those in a download folder. The others keep their copies, and your share links to its files are revoked.
      </p>
      {conversation.latest && conversation.deliveredSeq < ownSeq(conversation, ferry.me.id) && (
        <Notice tone="warning">
          Nobody has confirmed the last of what you wrote, edited or deleted here. It may never reach them.
        </Notice>
      )}
      {hostWarning}
    </FormDialog>
  );

  return (
    <header className="bar conversation-header">
      <span className="back">
        <IconButton icon={ArrowLeft} label="Back" onClick={closeConversation} />
      </span>
      <ConversationAvatar conversation={conversation} />
      <div className="grow">
        <h2 className="truncate">
          <bdi>{title}</bdi>
        </h2>
        <p className="hint truncate">{subtitleOf(conversation)}</p>
      </div>
      {inRoom && (
        <Button
          icon={UserPlus}
          aria-label="Invite"
          onClick={() => showDialog(<InviteDialog conversation={conversation} />)}
        >
          <span className="wide-only">Invite</span>
        </Button>
      )}
      <IconButton
        icon={Files}
        label="Shared files"
        aria-pressed={panel === 'files'}
        onClick={() => togglePanel('files')}
      />
      <IconButton
        icon={Users}
        label="Members"
        aria-pressed={panel === 'members'}
        onClick={() => togglePanel('members')}
      />
      <MenuButton
        icon={EllipsisVertical}
        label="Conversation options"
        actions={[
          {
            label: 'Export conversation',
            icon: FileArchive,
            run: () => attempt(ferry.exports.conversation(id, shell), 'Conversation exported'),
          },
          inRoom && {
            label: 'Test connection',
            icon: Activity,
            run: () => showDialog(<ConnectionDialog roomId={id} />),
          },
          inRoom && { label: 'Leave room', icon: LogOut, run: () => showDialog(leaveDialog) },
          { label: 'Delete conversation', icon: Trash2, danger: true, run: () => showDialog(deleteDialog) },
        ]}
      />
    </header>
  );
}
