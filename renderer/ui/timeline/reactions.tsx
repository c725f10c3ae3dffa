import { SmilePlus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Dialog, DialogTrigger, ListBox, ListBoxItem, Popover, Pressable } from 'react-aria-components';
import type { Message } from '../../../shared-kernel/records';
import { useFerry } from '../app/ferry-context';
import { useNameOf } from '../app/people';
import { IconButton } from '../controls/button';
import { useAttempt } from '../controls/toasts';
import { listed } from '../wording';

const CHOICES = '👍 ❤️ 😂 😮 😢 🙏 🎉 🔥 👀 ✅ ❌ 👎 🤔 👏 💯 🚀 😊 😍 😅 😡 🙌 👋 ⭐ ❓'.split(' ');

/** Choosing one's own reaction again takes it back. */
function useToggleReaction(message: Message): (emoji: string) => void {
  const { chat, me } = useFerry();
  const attempt = useAttempt();
  const mine = message.reactions.find(({ authors }) => authors.includes(me.id))?.emoji;
  return (emoji) => attempt(chat.react(message, emoji === mine ? '' : emoji));
}

interface PickerProps {
  message: Message;
  isOpen: boolean;
  onOpenChange: (open: boolean) => void;
}

export function ReactionPicker({ message, isOpen, onOpenChange }: PickerProps): ReactNode {
  const toggle = useToggleReaction(message);
  function choose(emoji: string): void {
    onOpenChange(false);
    toggle(emoji);
  }
  return (
    <DialogTrigger isOpen={isOpen} onOpenChange={onOpenChange}>
      <Pressable>
        <IconButton icon={SmilePlus} label="React" />
      </Pressable>
      <Popover className="popover" placement="top" offset={4}>
        <Dialog aria-label="Choose a reaction" className="dialog">
          <ListBox className="reaction-choices" aria-label="Reactions" layout="grid" autoFocus="first">
            {CHOICES.map((emoji) => (
              <ListBoxItem key={emoji} id={emoji} className="menu-item" onAction={() => choose(emoji)}>
                {emoji}
              </ListBoxItem>
            ))}
          </ListBox>
        </Dialog>
      </Popover>
    </DialogTrigger>
  );
}

export function Reactions({ message, writable }: { message: Message; writable: boolean }): ReactNode {
  const { me } = useFerry();
  const nameOf = useNameOf();
  const toggle = useToggleReaction(message);
  return (
    <div className="reactions">
      {message.reactions.map(({ emoji, authors }) => (
        <button
          key={emoji}
          title={listed(authors.map(nameOf))}
          aria-pressed={authors.includes(me.id)}
          disabled={!writable}
          onClick={() => toggle(emoji)}
        >
          <bdi className="truncate">{emoji}</bdi> {authors.length}
        </button>
      ))}
    </div>
  );
}
