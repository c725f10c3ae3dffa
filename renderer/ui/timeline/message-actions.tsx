import { Copy, Download, Ellipsis, FileArchive, FolderDown, Pencil, Reply, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { firstValueFrom } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Message } from '../../../shared-kernel/records';
import { treeOf, type FileTree } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import type { Composition } from '../composer/composition';
import { IconButton } from '../controls/button';
import { FormDialog } from '../controls/dialog';
import { MenuButton, type Action } from '../controls/menu';
import { useAttempt } from '../controls/toasts';
import { useDepositActions } from '../relay/use-deposit';
import { ReactionPicker } from './reactions';

export type Popup = 'reactions' | 'menu' | undefined;

/** What a set's card offers, for files that have a card each. */
function useAllFilesActions(message: Message): Action[] {
  const ferry = useFerry();
  const shell = useShell();
  const attempt = useAttempt();
  if (message.files.length < 2) return [];

  /** Gives whether there was nothing to do. */
  async function download(): Promise<boolean> {
    const views = await firstValueFrom(ferry.files.watchMessage(message.id));
    ferry.files.download(views.map(({ attachment }) => attachment));
    return views.every(({ status }) => status === 'complete');
  }

  async function tree(): Promise<FileTree> {
    const views = await firstValueFrom(ferry.files.watchMessage(message.id));
    if (views.some(({ status }) => status !== 'complete')) {
      throw new FerryError('incomplete.message');
    }
    return treeOf(
      message,
      views.map(({ attachment }) => attachment),
    );
  }

  const saving = (label: string, icon: Action['icon'], save: (tree: FileTree) => Promise<boolean>): Action => ({
    label,
    icon,
    run: () => attempt(tree().then(save), 'Saved'),
  });
  const { saveFolder } = shell;
  return [
    {
      label: 'Download all',
      icon: Download,
      run: () => attempt(download(), 'Ferry has them all already. Save them to get copies.'),
    },
    ...(saveFolder ? [saving('Save as folder', FolderDown, saveFolder)] : []),
    saving('Save as ZIP', FileArchive, (files) => ferry.exports.zip(files, shell)),
  ];
}

interface MessageActionsProps {
  message: Message;
  composition?: Composition;
  popup: Popup;
  setPopup: (popup: Popup) => void;
}

export function MessageActions({ message, composition, popup, setPopup }: MessageActionsProps): ReactNode {
  const { chat, me } = useFerry();
  const shell = useShell();
  const { showDialog } = useNavigation();
  const attempt = useAttempt();
  const fileActions = useAllFilesActions(message);
  const depositActions = useDepositActions(message);
  const mayChange = composition && message.author === me.id;

  const deleteDialog = (
    <FormDialog
      title="Delete for everyone?"
      submitLabel="Delete"
      danger
      onSubmit={() => chat.deleteForEveryone(message)}
    >
      <p>
        This removes the message and its files from Ferry for everyone. Copies that people saved, or downloaded to a
        folder of their own, remain.
      </p>
    </FormDialog>
  );
  const actions = [
    composition && { label: 'Reply', icon: Reply, run: () => composition.reply(message) },
    !!message.text && { label: 'Copy text', icon: Copy, run: () => attempt(shell.copyText(message.text), 'Copied') },
    ...fileActions,
    ...depositActions,
    mayChange && { label: 'Edit', icon: Pencil, run: () => composition.edit(message) },
    mayChange && { label: 'Delete for everyone', icon: Trash2, danger: true, run: () => showDialog(deleteDialog) },
  ];

  return (
    <div className="message-actions">
      {composition && (
        <>
          <ReactionPicker
            message={message}
            isOpen={popup === 'reactions'}
            onOpenChange={(open) => setPopup(open ? 'reactions' : undefined)}
          />
          <IconButton icon={Reply} label="Reply" onClick={() => composition.reply(message)} />
        </>
      )}
      {actions.some(Boolean) && (
        <MenuButton
          icon={Ellipsis}
          label="More actions"
          actions={actions}
          isOpen={popup === 'menu'}
          onOpenChange={(open) => setPopup(open ? 'menu' : undefined)}
        />
      )}
    </div>
  );
}
