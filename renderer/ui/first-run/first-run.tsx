import { useState, type ReactNode } from 'react';
import { MAX_DISPLAY_NAME_LENGTH } from '../../../shared-kernel/limits';
import { useFerry } from '../app/ferry-context';
import { Button } from '../controls/button';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import { DesktopLink } from '../rooms/desktop-link';
import { readInvite } from '../rooms/read-invite';
import { checkedName } from '../settings/settings-form';
import './first-run.css';

export function FirstRun({ invite }: { invite?: string }): ReactNode {
  const ferry = useFerry();
  const [name, setName] = useState('');
  const { error, submit } = useSubmit(async () => ferry.updateSettings({ displayName: checkedName(name) }));
  const room = invite && readInvite(invite)?.name;

  return (
    <main className="welcome">
      <form className="stack" onSubmit={submit}>
        <img src="./icon.svg" alt="" />
        <h1>Welcome to Ferry</h1>
        <p>
          {room ? (
            <>
              You are invited to <bdi>“{room}”</bdi>. First choose a name. There is no account to make.
            </>
          ) : (
            'Chat and send files of any size, straight between computers. There is no account to make.'
          )}
        </p>
        <Field
          label="Display name"
          hint="The people in your rooms see this. You can change it later."
          value={name}
          onChange={setName}
          maxLength={MAX_DISPLAY_NAME_LENGTH}
          autoFocus
        />
        {error && <Notice tone="error">{error}</Notice>}
        <Button type="submit" tone="primary">
          Continue
        </Button>
        {invite && ferry.shell.kind === 'browser' && <DesktopLink invite={invite} />}
      </form>
    </main>
  );
}
