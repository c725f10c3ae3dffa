import { useState, type ReactNode } from 'react';
import { MAX_ROOM_NAME_LENGTH } from '../../../shared-kernel/limits';
import { useFerry, useShell } from '../app/ferry-context';
import { useLive } from '../app/use-observable';
import { FormDialog } from '../controls/dialog';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useEnterRoom } from './use-enter-room';

export function HostedNotice(): ReactNode {
  return (
    <Notice>
      This room is hosted on this computer, which must be online with Ferry running for people to connect. They need to
      be on the same network. To meet over the internet, name a server in Settings before you make a room.
    </Notice>
  );
}

export function NewRoomDialog(): ReactNode {
  const { rooms, settings$ } = useFerry();
  const shell = useShell();
  const { server } = useLive(settings$);
  const enter = useEnterRoom();
  const [name, setName] = useState('');
  return (
    <FormDialog title="New room" submitLabel="Create" onSubmit={() => enter(rooms.create(name))}>
      <Field
        label="Room name"
        hint="Only the people you invite can find it or read it."
        value={name}
        onChange={setName}
        maxLength={MAX_ROOM_NAME_LENGTH}
        autoFocus
      />
      {shell.kind === 'desktop' && !server && <HostedNotice />}
    </FormDialog>
  );
}
