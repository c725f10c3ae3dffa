import { CloudOff, Ellipsis, FileUp, Forward, Pin, PinOff } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { NO_CONVERSATION } from '../../../shared-kernel/files/attachment-path';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { MAX_COPIED_FILE_BYTES } from '../../../shared-kernel/limits';
import type { Attachment, Keep } from '../../../shared-kernel/records';
import type { FileView } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useObservable } from '../app/use-observable';
import { Button } from '../controls/button';
import { MenuButton } from '../controls/menu';
import { useAttempt } from '../controls/toasts';
import { ForwardDialog } from './forward-dialog';

const EXPORTED = 'Made an unencrypted copy for the other program. Ferry deletes it when you quit.';

interface StoredFileControls {
  /** Whether it can be opened or saved: it is here, or was removed to save space and will be fetched again. */
  usable: boolean;
  note: string | undefined;
  buttons: ReactNode;
  footer: ReactNode;
  save: () => void;
  /** For what points another program at it. */
  handOut: (action: () => Promise<void>) => void;
}

function useGrowth(file: Attachment): number {
  const { storage } = useFerry();
  const growth$ = useMemo(() => storage.watchGrowth(file), [storage, file]);
  return useObservable(growth$) ?? 0;
}

function noteOn({ attachment: file, status }: FileView): string | undefined {
  if (status === 'offered' && file.evicted) return 'Removed to save space. Ferry fetches it again when you open it.';
  const rule = file.keep && (file.keep === 'always' ? 'Always kept' : 'Never kept');
  return [file.continues && 'Update of an earlier file', rule].filter(Boolean).join(' · ') || undefined;
}

/** What storage adds to a file's card. */
export function useStoredFile(view: FileView): StoredFileControls {
  const { storage, files, me } = useFerry();
  const shell = useShell();
  const { showDialog } = useNavigation();
  const attempt = useAttempt();
  const [picker, setPicker] = useState<HTMLInputElement | null>(null);
  const { attachment: file, status } = view;
  const growth = useGrowth(file);
  const isOwn = file.uploaderPeerId === me.id;
  const inConversation = file.conversationId !== NO_CONVERSATION;
  const mayEvict = inConversation && !isOwn;

  async function sendPicked(input: HTMLInputElement): Promise<void> {
    const chosen = [...(input.files ?? [])];
    input.value = '';
    const [picked] = await shell.takeFiles(chosen);
    if (picked) await storage.sendUpdate(file, picked);
  }

  const keep = (rule: Keep | undefined) => () => storage.keepFile(file, rule);
  const actions = [
    status === 'complete' && { label: 'Forward', icon: Forward, run: () => showDialog(<ForwardDialog file={file} />) },
    isOwn && inConversation && { label: 'Send update from a file…', icon: FileUp, run: () => picker?.click() },
    mayEvict && file.keep !== 'always' && { label: 'Always keep', icon: Pin, run: keep('always') },
    mayEvict && file.keep !== 'never' && { label: 'Never keep', icon: CloudOff, run: keep('never') },
    !!file.keep && { label: 'Keep like other files', icon: PinOff, run: keep(undefined) },
  ];
  const isIdle = status === 'complete' || status === 'offered';

  return {
    usable: status === 'complete' || (status === 'offered' && !!file.evicted),
    note: noteOn(view),
    footer: growth > 0 && (
      <div className="storage-update">
        <p className="hint grow">This file has grown by {formatBytes(growth)}.</p>
        <Button icon={FileUp} onClick={() => attempt(storage.sendUpdate(file))}>
          Send update
        </Button>
      </div>
    ),
    buttons: (
      <>
        {isIdle && actions.some(Boolean) && <MenuButton icon={Ellipsis} label="File options" actions={actions} />}
        {isOwn && <input ref={setPicker} type="file" hidden onChange={({ target }) => attempt(sendPicked(target))} />}
      </>
    ),
    save: () =>
      attempt(
        storage.use(file).then((here) => here && shell.saveFile(file)),
        'Saved',
      ),
    handOut(action) {
      const isOriginal = isOwn && file.size > MAX_COPIED_FILE_BYTES;
      const mayExport = storage.vault?.status$.value.state === 'open' && !isOriginal;
      const isExported = async (): Promise<boolean> => {
        if (!(await storage.use(file))) return false;
        await action();
        return mayExport && !(await files.checkPlaces([file]));
      };
      attempt(isExported(), EXPORTED);
    },
  };
}
