import { useState, type ReactNode } from 'react';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Attachment } from '../../../shared-kernel/records';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive } from '../app/use-observable';
import { FormDialog } from '../controls/dialog';
import { useAttempt } from '../controls/toasts';
import { FileName } from '../files/file-label';
import './storage.css';

export function ForwardDialog({ file }: { file: Attachment }): ReactNode {
  const { chat, storage } = useFerry();
  const { openConversation } = useNavigation();
  const attempt = useAttempt();
  const conversations = useLive(chat.conversations$).filter(({ left }) => !left);
  const [target, setTarget] = useState<string>();

  async function forward(): Promise<void> {
    if (!target) throw new FerryError('no-conversation.unchosen');
    // A large file takes a while to check, which the conversation shows as it does for any other.
    attempt(storage.forward(file, target));
    openConversation(target);
  }

  return (
    <FormDialog title="Forward to" submitLabel="Forward" onSubmit={forward}>
      <FileName name={file.name} />
      <div className="storage-targets" role="radiogroup" aria-label="Conversation">
        {conversations.map(({ id, title }) => (
          <label key={id} className="row">
            <input type="radio" name="target" checked={id === target} onChange={() => setTarget(id)} />
            <bdi className="truncate">{title}</bdi>
          </label>
        ))}
      </div>
    </FormDialog>
  );
}
