import { combineLatest, distinctUntilChanged, map, type Observable } from 'rxjs';
import { isMoving } from './attachment/file-view';
import { isUnderWay } from './code-transfer/code-transfer-view';
import type { Files } from './attachment/files';
import type { Chat } from './chat/chat';
import type { Codes } from './code-transfer/code-service';
import type { Relays } from './relay/relay';
import type { Settings } from './settings/settings';

/** What a tray, a dock or a tab shows of the whole app. */
export interface AppStatus {
  unread: number;
  /** Transfers that quitting would interrupt. They keep the computer awake. */
  activeTransfers: number;
  /** From 0 to 1, over all downloads. */
  progress?: number;
  keepInTray: boolean;
  theme: Settings['theme'];
}

interface StatusSources {
  chat: Pick<Chat, 'conversations$'>;
  files: Pick<Files, 'transfers$' | 'preparations$'>;
  codes: Pick<Codes, 'transfers$'>;
  relays: Pick<Relays, 'uploading$'>;
  settings$: Observable<Settings>;
}

export function appStatus({ chat, files, codes, relays, settings$ }: StatusSources): Observable<AppStatus> {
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
      // One that outlasts a quit may wait for the other end all day, and must not keep the computer awake for it.
      const coded = byCode.filter(
        (view) => isUnderWay(view) && !(view.lasting && view.stage.status === 'reconnecting'),
      );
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
