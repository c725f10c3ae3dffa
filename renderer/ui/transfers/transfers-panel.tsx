import { ArrowUpDown, Folder, MessageCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import { Virtuoso } from 'react-virtuoso';
import { NO_CONVERSATION } from '../../../shared-kernel/files/attachment-path';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { isUnderWay, type CodeTransferView, type TransferView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useLive } from '../app/use-observable';
import { CodeTransferRow } from '../codes/code-transfer-row';
import { EmptyState } from '../controls/empty-state';
import { Panel } from '../controls/panel';
import { FileIcon } from '../files/file-label';
import { speedText } from '../files/status-text';
import { CardButton } from '../files/card-frame';
import { TransferCard } from '../files/transfer-card';
import { counted } from '../wording';

function isFinished(transfer: TransferView | CodeTransferView): boolean {
  return 'code' in transfer ? !isUnderWay(transfer) : transfer.status === 'complete' && transfer.uploads.length === 0;
}

function totalRate(moving: readonly { rate: number }[]): number {
  return moving.reduce((sum, { rate }) => sum + rate, 0);
}

function Transfer({ transfer }: { transfer: TransferView }): ReactNode {
  const { conversations$ } = useFerry().chat;
  const { openConversation } = useNavigation();
  const { name, files, conversationId, messageId } = transfer;
  const title = conversations$.value.find(({ id }) => id === conversationId)?.title;
  return (
    <TransferCard
      name={displayFileName(name)}
      icon={files.length === 1 ? <FileIcon name={name} /> : <Folder />}
      progress={transfer}
      files={files}
      count={files.length > 1 ? counted(files.length, 'file') : undefined}
      note={isFinished(transfer) ? ['Finished', title].filter(Boolean).join(' · ') : title}
    >
      {conversationId !== NO_CONVERSATION && (
        <CardButton
          icon={MessageCircle}
          label="Show in conversation"
          onClick={() => openConversation(conversationId, messageId)}
        />
      )}
    </TransferCard>
  );
}

export function TransfersPanel(): ReactNode {
  const { files, codes } = useFerry();
  const inChats = useLive(files.transfers$);
  const byCode = useLive(codes.transfers$);
  const transfers = [...byCode, ...inChats];
  const down = totalRate([...inChats, ...byCode.filter(({ role }) => role === 'receiver')]);
  const up = totalRate([
    ...inChats.flatMap(({ uploads }) => uploads),
    ...byCode.filter(({ role }) => role === 'sender'),
  ]);
  return (
    <Panel title="Transfers">
      {transfers.length === 0 ? (
        <EmptyState icon={ArrowUpDown} title="No transfers">
          Downloads and uploads from all your conversations appear here.
        </EmptyState>
      ) : (
        <>
          <Virtuoso
            className="card-list"
            data={transfers.toSorted((a, b) => Number(isFinished(a)) - Number(isFinished(b)))}
            computeItemKey={(_, transfer) => ('code' in transfer ? transfer.id : transfer.key)}
            itemContent={(_, transfer) =>
              'code' in transfer ? <CodeTransferRow view={transfer} /> : <Transfer transfer={transfer} />
            }
          />
          <p className="transfers-total hint">
            Down {speedText(down)} · Up {speedText(up)}
          </p>
        </>
      )}
    </Panel>
  );
}
