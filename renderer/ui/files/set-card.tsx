import { FileArchive, Files, Folder, FolderDown, List } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Message } from '../../../shared-kernel/records';
import { summarize, treeOf, type FileTree, type FileView } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { Dialog } from '../controls/dialog';
import { useAttempt } from '../controls/toasts';
import { counted } from '../wording';
import { FileList, folderOf } from './file-list';
import { CardButton } from './card-frame';
import { TransferCard } from './transfer-card';
import { useFileViews } from './use-file-views';

const EVICTED = 'Removed to save space. You can download it again.';

function SetDialog({ messageId, name }: { messageId: string; name: string }): ReactNode {
  const views = useFileViews(messageId) ?? [];
  return (
    <Dialog title={name} size="large">
      <FileList views={views} noteOf={folderOf} />
    </Dialog>
  );
}

export function SetCard({
  message,
  name,
  views,
  note,
  media,
  children,
}: {
  message: Pick<Message, 'id' | 'set'>;
  name: string;
  views: readonly FileView[];
  note?: string;
  media?: ReactNode;
  /** More buttons. */
  children?: ReactNode;
}): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const { showDialog } = useNavigation();
  const attempt = useAttempt();
  const [saving, setSaving] = useState(false);
  const progress = summarize(views);
  const files = views.map(({ attachment }) => attachment);
  const done = views.filter(({ status }) => status === 'complete').length;
  const evicted = progress.status === 'offered' && files.some((file) => file.evicted);
  const total = counted(views.length, 'file');
  const { saveFolder } = shell;

  function save(how: (tree: FileTree) => Promise<boolean>): void {
    if (saving) return;
    setSaving(true);
    attempt(
      how(treeOf(message, files)).finally(() => setSaving(false)),
      'Saved',
    );
  }

  const isComplete = progress.status === 'complete';
  const saveZip = (): void => save((tree) => ferry.exports.zip(tree, shell));
  const asZip = <CardButton main={!saveFolder} icon={FileArchive} label="Save as ZIP" onClick={saveZip} />;
  const asFolder = saveFolder && (
    <CardButton main icon={FolderDown} label="Save as folder" onClick={() => save(saveFolder)} />
  );

  return (
    <TransferCard
      name={name}
      icon={message.set?.name === undefined ? <Files /> : <Folder />}
      progress={progress}
      files={files}
      media={media}
      count={done > 0 && done < views.length ? `${done.toLocaleString('en')} of ${total}` : total}
      note={saving ? 'Saving…' : evicted ? EVICTED : note}
      whenPlaced={
        saveFolder && <CardButton icon={FolderDown} label="Save as folder" onClick={() => save(saveFolder)} />
      }
      action={isComplete && (asFolder ?? asZip)}
    >
      {isComplete && asFolder && asZip}
      {views.length > 0 && (
        <CardButton
          icon={List}
          label="Show files"
          onClick={() => showDialog(<SetDialog messageId={message.id} name={name} />)}
        />
      )}
      {children}
    </TransferCard>
  );
}
