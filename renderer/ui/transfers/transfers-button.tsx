import { ArrowUpDown } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { map } from 'rxjs';
import type { TransferView } from '../../domains/attachment/file-view';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useObservable } from '../app/use-observable';
import { IconButton } from '../controls/button';
import './transfers.css';

function countMoving(transfers: readonly TransferView[]): number {
  return transfers.filter(({ status, uploads }) => status === 'receiving' || status === 'queued' || uploads.length > 0)
    .length;
}

export function TransfersButton({ pressed }: { pressed: boolean }): ReactNode {
  const { transfers$ } = useFerry().files;
  const { togglePanel } = useNavigation();
  const moving$ = useMemo(() => transfers$.pipe(map(countMoving)), [transfers$]);
  const moving = useObservable(moving$) ?? 0;
  return (
    <IconButton
      icon={ArrowUpDown}
      label="Transfers"
      aria-description={moving > 0 ? `${moving} active` : undefined}
      aria-pressed={pressed}
      onClick={() => togglePanel('transfers')}
    >
      {moving > 0 && <span className="badge transfers-count">{moving}</span>}
    </IconButton>
  );
}
