import { combineLatest, distinctUntilChanged, map, type Observable } from 'rxjs';
import { isMoving } from '../attachment/file-views';
import type { Ferry } from '../ferry';
import type { ShellStatus } from './shell';

export function shellStatus({ chat, files, settings$ }: Ferry): Observable<ShellStatus> {
  return combineLatest([chat.conversations$, files.transfers$, files.preparations$, settings$]).pipe(
    map(([conversations, transfers, preparations, { keepInTray, theme }]) => {
      const moving = transfers.filter(isMoving);
      const incoming = moving.filter(({ status }) => status !== 'complete');
      const size = incoming.reduce((sum, transfer) => sum + transfer.size, 0);
      const received = incoming.reduce((sum, transfer) => sum + transfer.received, 0);
      return {
        unread: conversations.reduce((sum, { unread }) => sum + unread, 0),
        activeTransfers: moving.length + preparations.length,
        progress: size > 0 ? Math.floor((100 * received) / size) / 100 : undefined,
        keepInTray,
        theme,
      };
    }),
    distinctUntilChanged((a, b) => JSON.stringify(a) === JSON.stringify(b)),
  );
}
