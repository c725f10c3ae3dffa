import { ArrowDown } from 'lucide-react';
import { useCallback, useEffect, useState, type ReactNode } from 'react';
import { Virtuoso, type IndexLocationWithAlign } from 'react-virtuoso';
import type { Message } from '../../../shared-kernel/records';
import { deliveryOf, type ConversationView, type Timeline, type TimelineState } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import type { Composition } from '../composer/composition';
import { IconButton } from '../controls/button';
import { useAttempt } from '../controls/toasts';
import type { Visit } from '../conversation/conversation-pane';
import { dayName, dayOf } from '../wording';
import { MessageRow } from './message-row';
import { useStickToBottom } from './use-stick-to-bottom';

const RUN_GAP_MS = 5 * 60_000;
const OVERSCAN_PX = 1200;

export interface MessageListProps {
  conversation: ConversationView;
  visit: Visit;
  composition?: Composition;
  timeline: Timeline;
  state: TimelineState;
  /** How many were unread when the conversation was opened. */
  unread: number;
  /** For when the newest messages are not among those loaded. */
  reopenAtLatest: () => void;
}

/**
 * The list scrolls here again whenever it changes before it has settled. A fixed index would by then name an older
 * message, whose showing would load another page, and so on back through the whole history.
 */
function placeOf({ state$ }: Timeline, messageId: string | undefined): IndexLocationWithAlign | undefined {
  const place = {
    align: 'center' as const,
    get index(): number {
      return state$.value.messages.findIndex(({ id }) => id === messageId);
    },
  };
  return place.index < 0 ? undefined : place;
}

export function MessageList(props: MessageListProps): ReactNode {
  const { conversation, visit, composition, timeline, state, unread, reopenAtLatest } = props;
  const { messages, firstIndex, hasOlder, hasNewer } = state;
  const { me } = useFerry();
  const attempt = useAttempt();
  const [scroller, setScroller] = useState<HTMLElement>();

  const [start] = useState(() => {
    const theirs = messages.filter(({ author, early }) => author !== me.id && !early);
    const isLoaded = unread > 0 && !hasNewer && (unread <= theirs.length || !hasOlder);
    const firstUnread = isLoaded ? theirs[Math.max(0, theirs.length - unread)]?.id : undefined;
    return { firstUnread, place: placeOf(timeline, visit.messageId ?? firstUnread) };
  });
  const { atBottom, stick, follow, stickIfFitting } = useStickToBottom(scroller, !start.place, !hasNewer);
  const toLatest = hasNewer ? reopenAtLatest : stick;

  useEffect(() => {
    const subscription = composition?.sent$.subscribe(toLatest);
    return () => subscription?.unsubscribe();
  }, [composition, toLatest]);

  const [allDrawn, setAllDrawn] = useState(false);
  useEffect(() => void (allDrawn && stickIfFitting()), [allDrawn, stickIfFitting]);

  // Following a quote replaces the list that had the focus.
  useEffect(() => {
    if (visit.messageId && document.activeElement === document.body) scroller?.focus();
  }, [scroller, visit]);

  const keepScroller = useCallback((element: HTMLElement | Window | null) => {
    setScroller(element instanceof HTMLElement ? element : undefined);
  }, []);

  function row(index: number, message: Message): ReactNode {
    const previous = messages[index - firstIndex - 1];
    const newDay = previous ? dayOf(previous.time) !== dayOf(message.time) : !hasOlder;
    const startsUnread = message.id === start.firstUnread;
    const continues = previous?.author === message.author && Math.abs(message.time - previous.time) < RUN_GAP_MS;
    return (
      <div className="timeline-row">
        {newDay && <h3 className="divider">{dayName(message.time)}</h3>}
        {startsUnread && (
          <p className="divider" data-unread>
            Unread
          </p>
        )}
        <MessageRow
          message={message}
          delivery={message.author === me.id ? deliveryOf(message, conversation) : undefined}
          inRoom={conversation.kind === 'room'}
          first={newDay || startsUnread || !continues}
          highlighted={message.id === visit.messageId}
          composition={composition}
        />
      </div>
    );
  }

  return (
    <>
      <Virtuoso
        className="timeline-scroller"
        scrollerRef={keepScroller}
        data={messages}
        firstItemIndex={firstIndex}
        initialTopMostItemIndex={start.place ?? { index: 'LAST', align: 'end' }}
        computeItemKey={(_, { id }) => id}
        itemContent={row}
        alignToBottom
        increaseViewportBy={OVERSCAN_PX}
        skipAnimationFrameInResizeObserver
        totalListHeightChanged={follow}
        itemsRendered={({ length }) => setAllDrawn(length === messages.length)}
        startReached={() => attempt(timeline.loadOlder())}
        endReached={() => attempt(timeline.loadNewer())}
      />
      {(!atBottom || hasNewer) && (
        <div className="to-latest">
          <IconButton icon={ArrowDown} label="Go to the latest" onClick={toLatest} />
        </div>
      )}
    </>
  );
}
