import { Inbox, Trash2 } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { Virtuoso } from 'react-virtuoso';
import { map } from 'rxjs';
import { NO_CONVERSATION } from '../../../shared-kernel/files/attachment-path';
import { isUnderWay, type FileView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useObservable } from '../app/use-observable';
import { FormDialog } from '../controls/dialog';
import { EmptyState } from '../controls/empty-state';
import { Panel } from '../controls/panel';
import { CardButton } from '../files/card-frame';
import { useFileViews } from '../files/use-file-views';
import { briefTime, counted } from '../wording';
import { CodeTransferRow } from './code-transfer-row';
import { ReceivedCard } from './received-card';
import { useCodeTransfer } from './use-code-transfer';

/** The ids of the transfers, newest first. */
function transfersIn(views: readonly FileView[]): string[] {
  return [...new Set(views.map(({ attachment }) => attachment.messageId))].reverse();
}

function Received({ transferId }: { transferId: string }): ReactNode {
  const { files } = useFerry();
  const { showDialog } = useNavigation();
  const views = useFileViews(transferId);
  const transfer = useCodeTransfer(transferId);
  if (transfer && isUnderWay(transfer)) return <CodeTransferRow view={transfer} />;
  // A virtual list can't measure a row with no height.
  if (!views?.[0]) return <div className="card-main" />;
  const confirm = (
    <FormDialog
      title={`Remove ${counted(views.length, 'file')}?`}
      submitLabel="Remove"
      danger
      onSubmit={() => files.discardMessage(transferId)}
    >
      <p>This deletes Ferry’s copy from this computer. What is in your download folder, or saved elsewhere, stays.</p>
    </FormDialog>
  );
  return (
    <ReceivedCard views={views} note={briefTime(views[0].attachment.createdAt)}>
      <CardButton icon={Trash2} label="Remove" onClick={() => showDialog(confirm)} />
    </ReceivedCard>
  );
}

/** Files that belong to no conversation. */
export function ReceivedPanel(): ReactNode {
  const { files } = useFerry();
  const ids = useObservable(useMemo(() => files.watchConversation(NO_CONVERSATION).pipe(map(transfersIn)), [files]));
  return (
    <Panel title="Received files">
      {ids?.length === 0 ? (
        <EmptyState icon={Inbox} title="Nothing received yet">
          Files that come by a code or a share link are kept here until you remove them.
        </EmptyState>
      ) : (
        <Virtuoso
          className="card-list"
          data={ids ?? []}
          computeItemKey={(_, id) => id}
          itemContent={(_, id) => <Received transferId={id} />}
        />
      )}
    </Panel>
  );
}
