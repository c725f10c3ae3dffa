import { Check, CheckCheck, Clock } from 'lucide-react';
import { memo, useState, type FocusEvent, type MouseEvent, type ReactNode } from 'react';
import type { ShownMessage } from '../../domains/ferry';
import { useNameOf } from '../app/people';
import type { Composition } from '../composer/composition';
import { Avatar, hueOf } from '../controls/avatar';
import { MessageFiles } from '../files/message-files';
import { DepositNote } from '../relay/deposit-note';
import { clockTime, fullTime } from '../wording';
import { EarlyFiles } from './early-files';
import { MessageActions, type Popup } from './message-actions';
import { MessageText } from './message-text';
import './message.css';
import { Quote } from './quote';
import { Reactions } from './reactions';

const MARKS = {
  waiting: { icon: Clock, label: 'Waiting until someone is online' },
  sent: { icon: Check, label: 'Sent' },
  delivered: { icon: CheckCheck, label: 'Delivered' },
};

interface MessageRowProps {
  message: ShownMessage;
  /** Only for this person's own messages. */
  delivery?: keyof typeof MARKS;
  inRoom: boolean;
  /** It begins a run of messages from one person. */
  first: boolean;
  highlighted: boolean;
  /** Absent where this person can't write. */
  composition?: Composition;
}

function Stamp({ message, delivery }: Pick<MessageRowProps, 'message' | 'delivery'>): ReactNode {
  const mark = delivery && !message.deleted && !message.early ? MARKS[delivery] : undefined;
  return (
    <span className="stamp">
      {message.edited && !message.deleted && <span>Edited</span>}
      <time title={fullTime(message.time)}>{clockTime(message.time)}</time>
      {mark && (
        <span role="img" aria-label={mark.label} title={mark.label}>
          <mark.icon />
        </span>
      )}
    </span>
  );
}

export const MessageRow = memo(function MessageRow(props: MessageRowProps): ReactNode {
  const { message, delivery, inRoom, first, highlighted, composition } = props;
  const author = useNameOf()(message.author);
  const [hovered, setHovered] = useState(false);
  const [focused, setFocused] = useState(false);
  const [popup, setPopup] = useState<Popup>();
  const { deleted, text, replyTo, reactions, early } = message;
  const hasCards = !early || (early.stage === 'coming' && early.isListed);
  const named = inRoom && !delivery;
  const hasBubble = deleted || text.trim() !== '' || replyTo !== undefined;
  const stamp = <Stamp message={message} delivery={delivery} />;

  function onBlur({ currentTarget, relatedTarget }: FocusEvent): void {
    // While a popup is open, its button has to stay for the focus to come back to.
    if (!currentTarget.contains(relatedTarget) && !popup) setFocused(false);
  }

  function onContextMenu(event: MouseEvent): void {
    const hasOwnMenu = event.target instanceof Element && event.target.closest('a, img, video, audio');
    if (deleted || early || hasOwnMenu || getSelection()?.toString()) return;
    event.preventDefault();
    setPopup('menu');
  }

  return (
    <article
      className="message"
      tabIndex={-1}
      aria-label={`${author}, ${clockTime(message.time)}`}
      data-own={delivery ? '' : undefined}
      data-first={first || undefined}
      data-highlighted={highlighted || undefined}
      onPointerEnter={() => setHovered(true)}
      onPointerLeave={() => setHovered(false)}
      onFocus={({ currentTarget, target }) => setFocused((now) => now || currentTarget.contains(target))}
      onBlur={onBlur}
      onContextMenu={onContextMenu}
    >
      {named && <div className="message-gutter">{first && <Avatar id={message.author} name={author} />}</div>}
      <div className="message-body">
        {named && first && (
          <bdi className="message-author truncate" style={hueOf(message.author)}>
            {author}
          </bdi>
        )}
        {!deleted && (hasCards ? <MessageFiles message={message} /> : <EarlyFiles message={message} />)}
        {hasBubble ? (
          <div className="bubble" data-deleted={deleted || undefined}>
            {replyTo && !deleted && <Quote reply={message} messageId={replyTo} />}
            <div className="message-text" dir="auto">
              {deleted ? 'This message was deleted' : <MessageText text={text} />}
            </div>
            {stamp}
          </div>
        ) : (
          stamp
        )}
        {delivery && !early && <DepositNote message={message} />}
        {reactions.length > 0 && !deleted && <Reactions message={message} writable={!!composition} />}
      </div>
      <div className="message-side">
        {!deleted && !early && (hovered || focused || popup) && (
          <MessageActions message={message} composition={composition} popup={popup} setPopup={setPopup} />
        )}
      </div>
    </article>
  );
});
