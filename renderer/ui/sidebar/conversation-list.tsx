import { memo, useId, type ReactNode } from 'react';
import { Virtuoso, type Components } from 'react-virtuoso';
import { distinctUntilChanged, map, timer } from 'rxjs';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { ConversationView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useNameOf } from '../app/people';
import { useLive, useObservable } from '../app/use-observable';
import { ConversationAvatar, typingText, useTitleOf } from '../conversation/presence';
import { withoutMarkup } from '../timeline/text-spans';
import { briefTime, counted, dayOf } from '../wording';

const ROW_PIXELS = 64;
/** Rows kept beyond each edge of the view, so that Tab always has one to go to. */
const SPARE_ROWS = 10;

/** A moment of the present day. When it changes, a time of day becomes "Yesterday". */
const today$ = timer(0, 60_000).pipe(
  map(() => Date.now()),
  distinctUntilChanged((a, b) => dayOf(a) === dayOf(b)),
);

function useSummary(conversation: ConversationView, open: boolean): string {
  const { me } = useFerry();
  const nameOf = useNameOf();
  const { latest, draft, left, kind, people } = conversation;
  const typing = typingText(conversation, nameOf);
  if (left) return 'You left';
  if (typing && !open) return typing;
  if (draft.trim() && !open) return `Draft: ${draft.slice(0, 120)}`;
  if (!latest) return 'No messages yet';
  if (people.some(({ id, blocked }) => blocked && id === latest.author)) return 'From someone you blocked';
  if (!latest.summary && !latest.files) return 'Deleted message';
  // The summary may be a file's name.
  const summary = latest.summary ? displayFileName(withoutMarkup(latest.summary)) : counted(latest.files ?? 0, 'file');
  if (latest.author === me.id) return `You: ${summary}`;
  return kind === 'room' ? `${nameOf(latest.author)}: ${summary}` : summary;
}

interface RowProps {
  conversation: ConversationView;
  open: boolean;
  today?: number;
}

const ConversationRow = memo(function ConversationRow({ conversation, open, today }: RowProps): ReactNode {
  const { openConversation } = useNavigation();
  const title = useTitleOf()(conversation);
  const summary = useSummary(conversation, open);
  const detailsId = useId();
  const { id, latest, unread } = conversation;
  return (
    <button
      className="list-row"
      aria-label={unread ? `${title}, ${unread} unread` : title}
      aria-describedby={detailsId}
      aria-current={open}
      data-unread={unread > 0 || undefined}
      onClick={() => openConversation(id)}
    >
      <ConversationAvatar conversation={conversation} />
      <span className="grow">
        <span className="row">
          <strong className="grow truncate">
            <bdi>{title}</bdi>
          </strong>
          {latest && <span className="hint">{briefTime(latest.time, today)}</span>}
        </span>
        <span className="row">
          <span id={detailsId} className="list-summary grow truncate">
            {summary}
          </span>
          {unread > 0 && <span className="badge">{unread > 999 ? '999+' : unread}</span>}
        </span>
      </span>
    </button>
  );
});

const AS_A_LIST: Components<ConversationView, number> = {
  List: ({ context: _count, ...props }) => <div {...props} role="list" />,
  Item: ({ context: count, item: _item, ...props }) => (
    <div {...props} role="listitem" aria-posinset={props['data-index'] + 1} aria-setsize={count} />
  ),
};

/** Only the rows near the view exist, and each is drawn again only when its own conversation changes. */
export function ConversationList({ openId }: { openId?: string }): ReactNode {
  const conversations = useLive(useFerry().chat.conversations$);
  const today = useObservable(today$);
  return (
    <nav className="sidebar-list conversation-list" aria-label="Conversations">
      {conversations.length === 0 ? (
        <p className="sidebar-empty">No conversations yet. Start a room, or join one.</p>
      ) : (
        <Virtuoso
          tabIndex={-1}
          data={conversations}
          context={conversations.length}
          components={AS_A_LIST}
          defaultItemHeight={ROW_PIXELS}
          increaseViewportBy={SPARE_ROWS * ROW_PIXELS}
          skipAnimationFrameInResizeObserver
          computeItemKey={(_, { id }) => id}
          itemContent={(_, one) => <ConversationRow conversation={one} open={one.id === openId} today={today} />}
        />
      )}
    </nav>
  );
}
