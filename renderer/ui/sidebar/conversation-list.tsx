import { useId, type ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { ConversationView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useNameOf } from '../app/people';
import { ConversationAvatar, typingText, useTitleOf } from '../conversation/presence';
import { withoutMarkup } from '../timeline/text-spans';
import { briefTime } from '../wording';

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
  if (!latest.summary) return 'Deleted message';
  // The summary may be a file's name.
  const summary = displayFileName(withoutMarkup(latest.summary));
  if (latest.author === me.id) return `You: ${summary}`;
  return kind === 'room' ? `${nameOf(latest.author)}: ${summary}` : summary;
}

function ConversationRow({ conversation, open }: { conversation: ConversationView; open: boolean }): ReactNode {
  const { openConversation } = useNavigation();
  const title = useTitleOf()(conversation);
  const summary = useSummary(conversation, open);
  const detailsId = useId();
  const { id, latest, unread } = conversation;
  return (
    <li>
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
            {latest && <span className="hint">{briefTime(latest.time)}</span>}
          </span>
          <span className="row">
            <span id={detailsId} className="list-summary grow truncate">
              {summary}
            </span>
            {unread > 0 && <span className="badge">{unread > 999 ? '999+' : unread}</span>}
          </span>
        </span>
      </button>
    </li>
  );
}

export function ConversationList(props: { conversations: readonly ConversationView[]; openId?: string }): ReactNode {
  const { conversations, openId } = props;
  return (
    <nav className="sidebar-list" aria-label="Conversations">
      {conversations.length === 0 && <p className="sidebar-empty">No conversations yet. Start a room, or join one.</p>}
      <ul>
        {conversations.map((conversation) => (
          <ConversationRow key={conversation.id} conversation={conversation} open={conversation.id === openId} />
        ))}
      </ul>
    </nav>
  );
}
