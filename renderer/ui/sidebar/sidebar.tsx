import { LogIn, Plus, Search, Settings } from 'lucide-react';
import { memo, useState, type ReactNode, type Ref } from 'react';
import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation, type PanelName } from '../app/navigation';
import { useLive } from '../app/use-observable';
import { CodeButtons, ReceivedButton } from '../codes/code-buttons';
import { Avatar } from '../controls/avatar';
import { Button, IconButton } from '../controls/button';
import { Notice } from '../controls/notice';
import { JoinDialog } from '../rooms/join-dialog';
import { NewRoomDialog } from '../rooms/new-room-dialog';
import { SettingsDialog } from '../settings/settings-dialog';
import { LinksButton } from '../share-links/links-dialog';
import { StorageButton } from '../storage/storage-dialog';
import { StorageNotices } from '../storage/storage-notices';
import { TransfersButton } from '../transfers/transfers-button';
import { ConversationList } from './conversation-list';
import { SearchResults } from './search-results';
import './sidebar.css';

interface SidebarProps {
  openId?: string;
  panel?: PanelName;
  searchRef: Ref<HTMLInputElement>;
}

export const Sidebar = memo(function Sidebar({ openId, panel, searchRef }: SidebarProps): ReactNode {
  const { me, settings$ } = useFerry();
  const shell = useShell();
  const { displayName } = useLive(settings$);
  const { showDialog } = useNavigation();
  const [query, setQuery] = useState('');

  return (
    <section className="sidebar" aria-label="Sidebar">
      <div className="bar">
        <Avatar id={me.id} name={displayName} />
        <h1 className="grow truncate">
          <bdi>{displayName}</bdi>
        </h1>
        <TransfersButton pressed={panel === 'transfers'} />
        <IconButton icon={Settings} label="Settings" onClick={() => showDialog(<SettingsDialog />)} />
      </div>
      <div className="sidebar-tools">
        <div className="search-field">
          <Search />
          <input
            ref={searchRef}
            type="search"
            aria-label="Search"
            placeholder="Search messages and files"
            value={query}
            onChange={(event) => setQuery(event.target.value)}
            onKeyDown={({ key }) => key === 'Escape' && setQuery('')}
          />
        </div>
        <Button icon={Plus} onClick={() => showDialog(<NewRoomDialog />)}>
          New room
        </Button>
        <Button icon={LogIn} onClick={() => showDialog(<JoinDialog />)}>
          Join room
        </Button>
        <CodeButtons />
      </div>
      {query.trim() ? <SearchResults query={query.trim()} /> : <ConversationList openId={openId} />}
      <StorageNotices />
      {shell.notices.map((notice) => (
        <Notice key={notice} tone="warning">
          {notice}
        </Notice>
      ))}
      <div className="sidebar-footer">
        <ReceivedButton pressed={panel === 'received'} />
        <LinksButton />
        <StorageButton />
      </div>
    </section>
  );
});
