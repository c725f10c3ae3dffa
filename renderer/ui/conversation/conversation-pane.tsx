import { Upload } from 'lucide-react';
import type { ReactNode, Ref } from 'react';
import type { ConversationView } from '../../domains/ferry';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation, type PanelName } from '../app/navigation';
import { useNameOf } from '../app/people';
import { Composer } from '../composer/composer';
import type { Composition } from '../composer/composition';
import { Button } from '../controls/button';
import { EmptyState } from '../controls/empty-state';
import { Notice } from '../controls/notice';
import { useAttempt } from '../controls/toasts';
import { useFileDrop } from '../controls/use-file-drop';
import { setBlocked } from '../members/set-blocked';
import { PrivateRelayQuestion } from '../relay/private-relays';
import { JoinDialog } from '../rooms/join-dialog';
import { Timeline } from '../timeline/timeline';
import { ConnectionBanner } from './connection-banner';
import { ConversationHeader } from './conversation-header';
import './conversation.css';
import { ClockNotice, CrowdingNotice } from './history-notices';
import { typingText } from './presence';

/** One request to show a conversation, perhaps at a message. */
export interface Visit {
  conversationId: string;
  messageId?: string;
}

interface PaneProps {
  conversation: ConversationView;
  visit: Visit;
  panel?: PanelName;
  composition: Composition;
  fileInputRef: Ref<HTMLInputElement>;
}

export function ConversationPane({ conversation, visit, panel, composition, fileInputRef }: PaneProps): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const { showDialog } = useNavigation();
  const attempt = useAttempt();
  const nameOf = useNameOf();
  const blocked = conversation.people.find(({ id, blocked }) => blocked && id === conversation.peerId);
  const writable = !conversation.left && !blocked;
  const attach = (data: DataTransfer): void => attempt(composition.attach(shell.takeDrop(data)));
  const [dragging, dropHandlers] = useFileDrop(writable ? attach : undefined);

  return (
    <main className="conversation" {...dropHandlers}>
      <ConversationHeader conversation={conversation} panel={panel} />
      <ConnectionBanner conversation={conversation} />
      <CrowdingNotice crowding={conversation.crowding} />
      <PrivateRelayQuestion conversationId={conversation.id} />
      <Timeline conversation={conversation} visit={visit} composition={writable ? composition : undefined} />
      <p className="typing hint truncate">{typingText(conversation, nameOf)}</p>
      <div className="conversation-foot">
        {writable && <ClockNotice />}
        {writable && <Composer composition={composition} fileInputRef={fileInputRef} />}
        {conversation.left && (
          <Notice action={<Button onClick={() => showDialog(<JoinDialog />)}>Use a link</Button>}>
            You left this room. An invite link lets you back in.
          </Notice>
        )}
        {blocked && (
          <Notice action={<Button onClick={() => attempt(setBlocked(ferry, blocked.id, false))}>Unblock</Button>}>
            You blocked <bdi>{blocked.name}</bdi>. Unblock them to see their messages and to write.
          </Notice>
        )}
      </div>
      {dragging && (
        <div className="drop-target">
          <EmptyState icon={Upload} title="Drop to attach">
            Files and whole folders, of any size.
          </EmptyState>
        </div>
      )}
    </main>
  );
}
