import { combineLatest, distinctUntilChanged, map, type Observable } from 'rxjs';
import { isMoving } from '../attachment/file-views';
import { isUnderWay } from '../code-transfer/code-transfer-view';
import type { Ferry } from '../ferry';
import type { ShellStatus } from './shell';

export function shellStatus({ chat, files, codes, relays, settings$ }: Ferry): Observable<ShellStatus> {
  return combineLatest([
    chat.conversations$,
    files.transfers$,
    files.preparations$,
    relays.uploading$,
    codes.transfers$,
    settings$,
  ]).pipe(
    map(([conversations, transfers, preparations, storing, byCode, { keepInTray, theme }]) => {
      const moving = transfers.filter(isMoving);
      const coded = byCode.filter(isUnderWay);
      const incoming = [
        ...moving.filter(({ status }) => status !== 'complete'),
        ...coded
          .filter(({ role, done }) => role === 'receiver' && done > 0)
          .map(({ size, done }) => ({ size, received: done })),
      ];
      const size = incoming.reduce((sum, transfer) => sum + transfer.size, 0);
      const received = incoming.reduce((sum, transfer) => sum + transfer.received, 0);
      return {
        unread: conversations.reduce((sum, { unread }) => sum + unread, 0),
        activeTransfers: moving.length + preparations.length + storing + coded.length,
        progress: size > 0 ? Math.floor((100 * received) / size) / 100 : undefined,
        keepInTray,
        theme,
      };
    }),
    distinctUntilChanged((a, b) => JSON.stringify(a) === JSON.stringify(b)),
  );
}
