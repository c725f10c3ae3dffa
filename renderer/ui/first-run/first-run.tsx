import { useState, type ReactNode } from 'react';
import { isCodeLink } from '../../../shared-kernel/dgdtp/transfer-code';
import { MAX_DISPLAY_NAME_LENGTH } from '../../../shared-kernel/limits';
import type { OpenedLink } from '../../../shared-kernel/addresses/opened-link';
import { useFerry, useShell } from '../app/ferry-context';
import { Button } from '../controls/button';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useSubmit } from '../controls/use-submit';
import { DesktopLink } from '../rooms/desktop-link';
import { readInvite } from '../rooms/read-invite';
import { checkedName } from '../settings/settings-form';
import './first-run.css';

function Greeting({ opened }: { opened?: OpenedLink }): ReactNode {
  const room = opened?.type === 'invite' && readInvite(opened.link)?.name;
  if (room)
    return (
      <>
        You are invited to <bdi>“{room}”</bdi>. First choose a name.
      </>
    );
  if (opened && isCodeLink(opened.link))
    return 'Someone wants to send you files. Choose a name, and you will see them.';
  return 'Chat and send files of any size, straight between computers.';
}

export function FirstRun({ opened }: { opened?: OpenedLink }): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const [name, setName] = useState('');
  const { error, submit } = useSubmit(async () => ferry.updateSettings({ displayName: checkedName(name) }));

  return (
    <main className="welcome">
      <form className="stack" onSubmit={submit}>
        <img src="./icon.svg" alt="" />
        <h1>Welcome to Ferry</h1>
        <p>
          <Greeting opened={opened} /> There is no account to make.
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
        {opened?.type === 'invite' && shell.kind === 'browser' && <DesktopLink invite={opened.link} />}
      </form>
    </main>
  );
}
