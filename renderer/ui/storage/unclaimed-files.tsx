import { Download, File, FileAudio, FileImage, FileVideo, Trash2, type LucideIcon } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { catchError, defer, of } from 'rxjs';
import { describeError } from '../../../shared-kernel/errors/describe';
import type { Bucket } from '../../../shared-kernel/files/attachment-path';
import { displayFileName, safeFileName } from '../../../shared-kernel/files/safe-file-name';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import type { UnclaimedFile } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useObservable } from '../app/use-observable';
import { Button, IconButton } from '../controls/button';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';

const TITLE = 'Files without a message';
const FIRST_SHOWN = 5;
const MORE_SHOWN = 100;
const ICONS: Record<Bucket, LucideIcon> = { image: FileImage, video: FileVideo, audio: FileAudio, files: File };
const KINDS = { whole: undefined, edited: 'Your edited copy', unfinished: 'Unfinished download' };

function RemovalQuestion(props: { what: string; onRemove: () => void; onKeep: () => void }): ReactNode {
  const answers = (
    <div className="row">
      <Button onClick={props.onKeep} autoFocus>
        Keep
      </Button>
      <Button tone="danger" onClick={props.onRemove}>
        Remove
      </Button>
    </div>
  );
  return (
    <Notice tone="warning" action={answers}>
      Remove <bdi>{props.what}</bdi> for good? There may be no other copy.
    </Notice>
  );
}

/** The part of the Storage dialog that lists what Ferry has kept without a message. */
export function UnclaimedFiles({ count, titleOf }: { count: number; titleOf: (id: string) => string }): ReactNode {
  const { storage, exports } = useFerry();
  const { unclaimed } = storage;
  const shell = useShell();
  const attempt = useAttempt();
  const [shown, setShown] = useState(FIRST_SHOWN);
  /** Fixed when the question is asked, so that a file which is found afterwards is not removed unseen. */
  const [doomed, setDoomed] = useState<{ files: UnclaimedFile[]; all: boolean }>();
  const list$ = useMemo(
    () => defer(() => unclaimed.list(Math.min(shown, count))).pipe(catchError((error) => of(describeError(error)))),
    [unclaimed, shown, count],
  );
  const latest = useObservable(list$);
  // The last list stays while the next is read, so that the dialog does not jump.
  const [list, setList] = useState(latest);
  if (latest !== undefined && latest !== list) setList(latest);

  const save = (file: UnclaimedFile): Promise<boolean> =>
    shell.saveStream(safeFileName(file.name), (sink) => unclaimed.read(file).pipeTo(sink));

  async function saveAll(): Promise<boolean> {
    const files = (await unclaimed.list()).map((file) => ({ ...file, folder: [titleOf(file.conversationId)] }));
    return exports.zipFrom(unclaimed, { name: TITLE, files, emptyFolders: [] }, shell);
  }

  function question(what: string, files: UnclaimedFile[]): ReactNode {
    const close = (): void => setDoomed(undefined);
    const remove = (): void => {
      close();
      attempt(unclaimed.remove(files), 'Removed');
    };
    return <RemovalQuestion what={what} onRemove={remove} onKeep={close} />;
  }

  return (
    <section>
      <h3>{TITLE}</h3>
      <p className="hint">
        Ferry keeps these until you remove them or delete their conversation. They are left when its database is
        replaced or restored, or when you edit a file. If a file’s message comes back, the file gets its name and its
        place again.
      </p>
      {typeof list === 'string' && <Notice tone="error">{list}</Notice>}
      <ul className="storage-unclaimed" aria-label={TITLE}>
        {Array.isArray(list) &&
          list.map((file) => {
            const [Icon, name] = [ICONS[file.bucket], displayFileName(file.name)];
            return (
              <li key={file.path}>
                <div className="row">
                  <Icon aria-hidden />
                  <div className="grow">
                    <bdi className="truncate">{name}</bdi>
                    <p className="hint truncate">
                      {[formatBytes(file.size), KINDS[file.kind]].filter(Boolean).join(' · ')} ·{' '}
                      <bdi>{titleOf(file.conversationId)}</bdi>
                    </p>
                  </div>
                  <IconButton
                    icon={Download}
                    label={`Save a copy of ${name}`}
                    onClick={() => attempt(save(file), 'Saved')}
                  />
                  <IconButton
                    icon={Trash2}
                    label={`Remove ${name}`}
                    onClick={() => setDoomed({ files: [file], all: false })}
                  />
                </div>
                {doomed && !doomed.all && doomed.files[0]?.path === file.path && question(name, doomed.files)}
              </li>
            );
          })}
      </ul>
      {count > 1 && (
        <div className="row storage-unclaimed-all">
          {count > shown && (
            <Button onClick={() => setShown(shown + MORE_SHOWN)}>
              Show more ({(count - shown).toLocaleString('en')})
            </Button>
          )}
          <Button icon={Download} onClick={() => attempt(saveAll(), 'Saved')}>
            Save all as ZIP
          </Button>
          <Button
            icon={Trash2}
            onClick={() => attempt(unclaimed.list().then((files) => setDoomed({ files, all: true })))}
          >
            Remove all
          </Button>
        </div>
      )}
      {doomed?.all && question(`all ${doomed.files.length.toLocaleString('en')} files`, doomed.files)}
    </section>
  );
}
