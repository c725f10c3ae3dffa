import { Copy } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { describeError } from '../../../shared-kernel/errors/describe';
import type { ConversationView } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { Button } from '../controls/button';
import { Dialog } from '../controls/dialog';
import { Field } from '../controls/fields';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';
import { HostedNotice } from './new-room-dialog';

export function InviteDialog({ conversation }: { conversation: ConversationView }): ReactNode {
  const { rooms } = useFerry();
  const shell = useShell();
  const attempt = useAttempt();
  const [{ link, error }, setResult] = useState<{ link?: string; error?: string }>({});

  useEffect(() => {
    rooms.inviteLink(conversation.id).then(
      (link) => setResult({ link }),
      (error: unknown) => setResult({ error: describeError(error) }),
    );
  }, [rooms, conversation.id]);

  return (
    <Dialog title={`Invite people to ${conversation.title}`}>
      <div className="dialog-body stack">
        {error && <Notice tone="error">{error}</Notice>}
        {link && (
          <>
            <Field
              label="Invite link"
              hint="Anyone who has this link can join and read the whole history, so send it privately."
              value={link}
              readOnly
              onFocus={(event) => event.target.select()}
            />
            <Button tone="primary" icon={Copy} autoFocus onClick={() => attempt(shell.copyText(link), 'Link copied')}>
              Copy link
            </Button>
          </>
        )}
        {conversation.room?.hosted && <HostedNotice />}
      </div>
    </Dialog>
  );
}
