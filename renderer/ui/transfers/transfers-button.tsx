import { ArrowUpDown } from 'lucide-react';
import { useMemo, type ReactNode } from 'react';
import { combineLatest } from 'rxjs';
import { isMoving, isUnderWay } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useObservable } from '../app/use-observable';
import { IconButton } from '../controls/button';
import './transfers.css';

export function TransfersButton({ pressed }: { pressed: boolean }): ReactNode {
  const { files, codes } = useFerry();
  const { togglePanel } = useNavigation();
  const moving$ = useMemo(
    () =>
      combineLatest(
        [files.transfers$, codes.transfers$],
        (inChats, byCode) => inChats.filter(isMoving).length + byCode.filter(isUnderWay).length,
      ),
    [files, codes],
  );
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
