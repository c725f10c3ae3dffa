import { useMemo, type ReactNode } from 'react';
import type { Message } from '../../../shared-kernel/records';
import { useFerry } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';
import { useNameOf } from '../app/people';
import { useObservable } from '../app/use-observable';
import { describeMessage } from './describe-message';

export function Quote({ reply, messageId }: { reply: Message; messageId: string }): ReactNode {
  const { chat } = useFerry();
  const { openConversation } = useNavigation();
  const nameOf = useNameOf();
  const found = useObservable(useMemo(() => chat.watchMessage(messageId), [chat, messageId]));
  // A reply can name any id, but may quote only its own conversation.
  const quoted = found?.conversationId === reply.conversationId ? found : undefined;
  return (
    <button
      className="quote"
      aria-label="Go to the quoted message"
      aria-description={quoted && describeMessage(quoted)}
      disabled={!quoted}
      onClick={() => openConversation(reply.conversationId, messageId)}
    >
      <strong className="truncate">{quoted ? nameOf(quoted.author) : 'Reply'}</strong>
      <span className="truncate" dir="auto">
        {quoted ? describeMessage(quoted) : 'The original message is not here'}
      </span>
    </button>
  );
}
