import { Fragment, useMemo, useRef, useState, type ReactElement, type ReactNode } from 'react';
import { flushSync } from 'react-dom';
import type { OpenedLink } from '../../../shared-kernel/addresses/opened-link';
import type { ShellCommand } from '../../shell/shell';
import { ReceivedPanel } from '../codes/received-panel';
import { SendDialog } from '../codes/send-dialog';
import { useSendByCode } from '../codes/use-send-by-code';
import { Compositions } from '../composer/composition';
import { Notice } from '../controls/notice';
import { useFileDrop } from '../controls/use-file-drop';
import { ConversationPane, type Visit } from '../conversation/conversation-pane';
import { FilesPanel } from '../files/files-panel';
import { NowPlaying } from '../media/now-playing';
import { Playback, PlaybackContext } from '../media/playback';
import { MembersPanel } from '../members/members-panel';
import { JoinDialog } from '../rooms/join-dialog';
import { NewRoomDialog } from '../rooms/new-room-dialog';
import { SettingsDialog } from '../settings/settings-dialog';
import { Sidebar } from '../sidebar/sidebar';
import { TransfersPanel } from '../transfers/transfers-panel';
import { useFerry, useShell } from './ferry-context';
import { LinkDialog } from './link-dialog';
import { NavigationContext, type Navigation, type PanelName } from './navigation';
import { StartPane } from './start-pane';
import { useAttention } from './use-attention';
import { useLivePart } from './use-observable';
import { useShellEvents } from './use-shell-events';
import './workspace.css';

/** The widths, as in workspace.css, up to which the list and a panel each take the conversation's place. */
const LIST_COVERS = '(max-width: 700px)';
const PANEL_COVERS = '(max-width: 1040px)';

export function Workspace({ opened }: { opened?: OpenedLink }): ReactNode {
  const ferry = useFerry();
  const shell = useShell();
  const { conversations$ } = ferry.chat;
  const [compositions] = useState(() => new Compositions(ferry, shell));
  const [playback] = useState(() => new Playback());
  const [visit, setVisit] = useState<Visit | undefined>(() => {
    const [newest] = conversations$.value;
    return newest && !matchMedia(LIST_COVERS).matches ? { conversationId: newest.id } : undefined;
  });
  const [chosenPanel, setPanel] = useState<PanelName>();
  const [dialog, setDialog] = useState<{ key: number; element?: ReactElement }>({
    key: 0,
    element: opened && <LinkDialog {...opened} />,
  });
  const searchInput = useRef<HTMLInputElement>(null);
  const fileInput = useRef<HTMLInputElement>(null);

  const open = useLivePart(conversations$, (all) => all.find(({ id }) => id === visit?.conversationId));
  const hasAny = useLivePart(conversations$, (all) => all.length > 0);
  const panel = open || chosenPanel === 'transfers' || chosenPanel === 'received' ? chosenPanel : undefined;
  useAttention(open);

  const navigation = useMemo(
    (): Navigation => ({
      openConversation(conversationId, messageId) {
        setVisit((now) => (now?.conversationId === conversationId && !messageId ? now : { conversationId, messageId }));
        if (matchMedia(PANEL_COVERS).matches) setPanel(undefined);
      },
      closeConversation: () => setVisit(undefined),
      togglePanel: (name) => setPanel((now) => (now === name ? undefined : name)),
      closePanel: () => setPanel(undefined),
      showDialog: (element) => setDialog(({ key }) => ({ key: key + 1, element })),
      closeDialog: () => setDialog(({ key }) => ({ key })),
    }),
    [],
  );

  const sending = useSendByCode((id) => navigation.showDialog(<SendDialog transferId={id} />));
  const [dragging, dropHandlers] = useFileDrop(open ? undefined : sending.sendDropped);

  function step(by: number): void {
    const conversations = conversations$.value;
    const from = open ? conversations.findIndex(({ id }) => id === open.id) : Math.min(0, -by);
    const next = conversations.at((from + by) % conversations.length);
    if (next) navigation.openConversation(next.id);
  }

  function focusSearch(): void {
    if (matchMedia(LIST_COVERS).matches) {
      flushSync(() => {
        navigation.closeConversation();
        navigation.closePanel();
      });
    }
    searchInput.current?.focus();
    searchInput.current?.select();
  }

  const commands: Record<ShellCommand, () => void> = {
    'new-room': () => navigation.showDialog(<NewRoomDialog />),
    'join-room': () => navigation.showDialog(<JoinDialog />),
    settings: () => navigation.showDialog(<SettingsDialog />),
    transfers: () => navigation.togglePanel('transfers'),
    search: focusSearch,
    attach: () => fileInput.current?.click(),
    next: () => step(1),
    previous: () => step(-1),
  };

  useShellEvents((event) => {
    if ('link' in event) navigation.showDialog(<LinkDialog {...event} />);
    else if (event.type === 'show-conversation') navigation.openConversation(event.conversationId);
    // A shortcut must not throw away what is being typed in a dialog.
    else if (!dialog.element) commands[event.command]();
  });

  return (
    <NavigationContext value={navigation}>
      <PlaybackContext value={playback}>
        <div className="window" aria-hidden={dialog.element && true}>
          <div className="workspace" data-showing={panel ? 'panel' : open ? 'conversation' : 'list'} {...dropHandlers}>
            <Sidebar openId={open?.id} panel={panel} searchRef={searchInput} />
            {open && visit ? (
              <ConversationPane
                key={open.id}
                conversation={open}
                visit={visit}
                panel={panel}
                composition={compositions.of(open)}
                fileInputRef={fileInput}
              />
            ) : (
              <StartPane hasConversations={hasAny} sending={sending} dragging={dragging} />
            )}
            {panel === 'transfers' && <TransfersPanel />}
            {panel === 'received' && <ReceivedPanel />}
            {panel === 'members' && open && <MembersPanel conversation={open} />}
            {panel === 'files' && open && <FilesPanel conversationId={open.id} />}
          </div>
          {!open && sending.error && <Notice tone="error">{sending.error}</Notice>}
          <NowPlaying />
        </div>
      </PlaybackContext>
      <Fragment key={dialog.key}>{dialog.element}</Fragment>
    </NavigationContext>
  );
}
