import { MessageCircle } from 'lucide-react';
import { useEffect, useMemo, useState, type ReactNode } from 'react';
import { defer, finalize, map } from 'rxjs';
import type { ConversationView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { useObservable } from '../app/use-observable';
import { EmptyState } from '../controls/empty-state';
import type { Visit } from '../conversation/conversation-pane';
import { moveAmongMessages } from './message-keys';
import { MessageList, type MessageListProps } from './message-list';
import './timeline.css';

function emptyText({ kind, people, left }: ConversationView): string {
  if (kind === 'direct') return 'Only the two of you can read what is said here.';
  if (left) return 'Nothing was said while you were in this room.';
  if (people.length > 1) return 'Say hello, or drop in a file or a folder of any size.';
  return 'Nobody else has connected yet. Invite people with a link; what you write now reaches them when they connect.';
}

export function Timeline(props: Pick<MessageListProps, 'conversation' | 'visit' | 'composition'>): ReactNode {
  const { conversation, composition } = props;
  const { chat, me } = useFerry();
  const [opening] = useState({ visit: props.visit, unread: conversation.unread });
  const [abandoned, setAbandoned] = useState<Visit>();
  const visit = useMemo(
    () => (abandoned === props.visit ? { conversationId: props.visit.conversationId } : props.visit),
    [abandoned, props.visit],
  );

  const opened = useObservable(
    useMemo(
      () =>
        defer(() => {
          const timeline = chat.openTimeline(visit.conversationId, visit.messageId, opening.unread);
          return timeline.state$.pipe(
            map((state) => ({ timeline, state })),
            finalize(() => timeline.close()),
          );
        }),
      [chat, visit, opening],
    ),
  );
  const state = opened?.state;

  useEffect(() => {
    const own = state?.messages.findLast(({ author, deleted, early }) => author === me.id && !deleted && !early);
    composition?.offerForEditing(own);
  }, [composition, state, me]);

  // With only blocked people on the newest page there is no list yet to ask for more.
  useEffect(() => {
    if (opened?.state.hasOlder && opened.state.messages.length === 0) void opened.timeline.loadOlder();
  }, [opened]);

  return (
    <div className="timeline" role="log" aria-label="Messages" aria-busy={!state?.loaded} onKeyDown={moveAmongMessages}>
      {opened?.state.loaded &&
        (opened.state.messages.length > 0 ? (
          <MessageList
            {...props}
            {...opened}
            visit={visit}
            unread={visit === opening.visit ? opening.unread : 0}
            reopenAtLatest={() => setAbandoned(props.visit)}
          />
        ) : (
          <EmptyState icon={MessageCircle} title="No messages yet">
            {emptyText(conversation)}
          </EmptyState>
        ))}
    </div>
  );
}
