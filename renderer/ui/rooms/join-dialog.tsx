import { useState, type ReactNode } from 'react';
import { useFerry, useShell } from '../app/ferry-context';
import { FormDialog } from '../controls/dialog';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { DesktopLink } from './desktop-link';
import { readInvite } from './read-invite';
import { useEnterRoom } from './use-enter-room';

export function JoinDialog({ invite = '' }: { invite?: string }): ReactNode {
  const { rooms } = useFerry();
  const shell = useShell();
  const enter = useEnterRoom();
  const [link, setLink] = useState(invite);
  const room = readInvite(link);
  const change = room && rooms.serverChange(link);
  const join = (): Promise<void> => enter(rooms.join(link, { toServerChange: change !== undefined }));
  return (
    <FormDialog title="Join a room" submitLabel={change ? 'Join at the new server' : 'Join'} onSubmit={join}>
      <Field
        label="Invite link"
        hint={invite ? undefined : 'Paste the link that you were sent.'}
        value={link}
        onChange={setLink}
        autoFocus
      />
      {change && (
        <Notice tone="warning">
          You already have this room, at {change.from[0]}. This invite moves you to {change.to.join(', ')}, where you
          will meet only those who use that server too. Go on only if you know that the room has moved. Your history
          stays.
        </Notice>
      )}
      {room && !change && (
        <Notice>
          This is an invite to{' '}
          <strong>
            <bdi>{room.name}</bdi>
          </strong>
          , which meets at {room.servers[0]}. Its members will see your name and your network address.
        </Notice>
      )}
      {shell.kind === 'browser' && <DesktopLink invite={link} />}
    </FormDialog>
  );
}
