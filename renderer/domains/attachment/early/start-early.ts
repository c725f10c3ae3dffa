import { combineLatest, map, type Observable, type Subject } from 'rxjs';
import type { Attachment, Message } from '../../../../shared-kernel/records';
import type { RowLifecycle } from '../row-lifecycle';
import type { Uploads } from '../upload/uploads';
import type { FileLists } from '../views/file-lists';
import type { FileViews } from '../views/file-views';
import { EarlyReceiving, type EarlyReceivingOptions } from './early-receiving';
import { EarlySending, type EarlyDraft, type EarlyOffer, type EarlySendingOptions } from './early-sending';
import type { Unsigned } from './unsigned';

/** What chat knows of messages that are not signed yet. */
export interface EarlyMessages {
  /** Everyone's, in all conversations, in the order first seen. */
  messages$: Observable<readonly Unsigned[]>;
  offer(draft: EarlyDraft): EarlyOffer;
}

type Options = Omit<
  EarlyReceivingOptions & EarlySendingOptions,
  'onDiscarded' | 'onChanged' | 'onReady' | 'onWithdrawn'
> & {
  uploads: Uploads;
  lists: FileLists;
  views: FileViews;
  discarded$: Subject<readonly Attachment[]>;
  announced: RowLifecycle['announced'];
};

/** Builds both directions. The `announced` that it gives also puts each signed message in its early one's place. */
export function startEarly(
  options: Options,
): { messages: EarlyMessages; receiving: EarlyReceiving } & Pick<RowLifecycle, 'announced'> {
  const { uploads, lists, views, discarded$ } = options;
  const discarded = (files: readonly Attachment[]): void => discarded$.next(files);
  const receiving = new EarlyReceiving({ ...options, onDiscarded: discarded, onChanged: (file) => views.redraw(file) });
  const sending = new EarlySending({ ...options, onReady: (file) => uploads.offer(file), onWithdrawn: discarded });
  return {
    receiving,
    messages: {
      messages$: combineLatest([sending.messages$, receiving.messages$]).pipe(
        map((both) => both.flat().sort((a, b) => a.time - b.time)),
      ),
      offer: (draft) => sending.offer(draft),
    },
    announced(message: Message, rows: readonly Attachment[]) {
      const sent = sending.remove(message.id);
      const takeOver = receiving.replace(message.id);
      if (rows.length > 0) options.announced(message, rows);
      takeOver?.(rows);
      if (sent ?? takeOver) lists.reload(message.id);
    },
  };
}
