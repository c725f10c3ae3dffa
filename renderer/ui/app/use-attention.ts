import { useEffect, useEffectEvent } from 'react';
import { fromEvent, merge, of } from 'rxjs';
import type { Message } from '../../../shared-kernel/records';
import type { ConversationView } from '../../domains/ferry';
import { describeMessage } from '../timeline/describe-message';
import { useFerry, useShell } from './ferry-context';
import { useNameOf } from './people';

function isWatching(): boolean {
  return document.visibilityState === 'visible' && document.hasFocus();
}

/** Marks the open conversation as read while the person is looking at it, and notifies them of everything else. */
export function useAttention(open: ConversationView | undefined): void {
  const { chat, settings$ } = useFerry();
  const shell = useShell();
  const nameOf = useNameOf();
  const unreadIn = open?.unread ? open.id : undefined;

  useEffect(() => {
    if (!unreadIn) return;
    const subscription = merge(of(0), fromEvent(window, 'focus'), fromEvent(document, 'visibilitychange')).subscribe(
      () => isWatching() && chat.markRead(unreadIn),
    );
    return () => subscription.unsubscribe();
  }, [chat, unreadIn, open]);

  const notify = useEffectEvent((message: Message) => {
    const { conversationId } = message;
    if (!settings$.value.notifications || (conversationId === open?.id && isWatching())) return;
    const conversation = chat.conversations$.value.find(({ id }) => id === conversationId);
    const author = nameOf(message.author);
    const title = conversation?.kind === 'room' ? `${author} in ${conversation.title}` : author;
    shell.notify({ conversationId, title, body: describeMessage(message) });
  });

  useEffect(() => {
    const subscription = chat.arrivals$.subscribe((message) => notify(message));
    return () => subscription.unsubscribe();
  }, [chat]);
}
