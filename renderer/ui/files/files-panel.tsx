import { Files } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { useFerry } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { useObservable } from '../app/use-observable';
import { EmptyState } from '../controls/empty-state';
import { Choice } from '../controls/fields';
import { Panel } from '../controls/panel';
import { briefTime } from '../wording';
import { FileList, folderOf } from './file-list';

const KINDS = [
  ['all', 'All'],
  ['image', 'Images'],
  ['video', 'Video'],
  ['audio', 'Audio'],
  ['files', 'Other'],
] as const;

export function FilesPanel({ conversationId }: { conversationId: string }): ReactNode {
  const { files } = useFerry();
  const nameOf = useNameOf();
  const [kind, setKind] = useState<(typeof KINDS)[number][0]>('all');
  const pages = useMemo(
    () => files.browse(conversationId, kind === 'all' ? undefined : kind),
    [files, conversationId, kind],
  );
  const views = useObservable(pages.views$);

  return (
    <Panel title="Shared files">
      <div className="files-filter">
        <Choice label="Kind of file" options={KINDS} value={kind} onChange={setKind} />
      </div>
      {views?.length === 0 ? (
        <EmptyState icon={Files} title={kind === 'all' ? 'No files yet' : 'None of this kind'}>
          Files that anyone sends in this conversation are listed here.
        </EmptyState>
      ) : (
        <FileList
          key={kind}
          views={views ?? []}
          onEnd={pages.loadMore}
          noteOf={(file) =>
            [folderOf(file), file.uploaderPeerId && nameOf(file.uploaderPeerId), briefTime(file.createdAt)]
              .filter(Boolean)
              .join(' · ')
          }
        />
      )}
    </Panel>
  );
}
