import type { Observable } from 'rxjs';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { Unsigned } from '../attachment/early/unsigned';
import type { OutgoingFile } from '../attachment/files';
import type { PickedFolder } from '../attachment/picked';
import type { ConnectionReport, RoomStatus } from '../network/connection-status';
import type { Live } from '../runtime/live';
import type { Settings } from '../settings/settings';

export interface MemberView {
  id: PeerId;
  name: string;
  /** Groups of digits to read aloud and compare. */
  fingerprint: string;
  me: boolean;
  online: boolean;
  typing: boolean;
  blocked: boolean;
  left: boolean;
}

export interface ConversationView extends Conversation {
  /** The room's name, or the other person's. */
  title: string;
  /** Everyone who has ever been in it, this profile included. */
  people: MemberView[];
  /** Only for a room that has not been left. */
  status?: RoomStatus;
  /** Set if members may refuse a new log: the room has too many, or this person has. */
  crowding?: 'room' | 'own';
}

/** Why this computer's date, `now`, may be wrong: by itself, or beside that of most people who are online. */
export type ClockDoubt = { reason: 'implausible'; now: number } | { reason: 'others'; now: number; theirs: number };

/** An invite to a known room that names another server. */
export interface ServerChange {
  from: readonly string[];
  to: readonly string[];
}

export interface ShownMessage extends Message {
  /** Its author is still hashing its files, and has not signed it. With too many files, they are not yet listed. */
  early?: { stage: Unsigned['stage']; isListed: boolean };
}

export interface TimelineState {
  loaded: boolean;
  /** Oldest first, without those of blocked people. Early ones come last. */
  messages: readonly ShownMessage[];
  /** Falls by the number of messages added at the top, so that a virtual list can keep its place. */
  firstIndex: number;
  hasOlder: boolean;
  hasNewer: boolean;
}

/** A window on a conversation's messages that follows edits and arrivals. */
export interface Timeline {
  state$: Live<TimelineState>;
  loadOlder(): Promise<void>;
  loadNewer(): Promise<void>;
  close(): void;
}

export interface Draft {
  text: string;
  replyTo?: string;
  files?: readonly OutgoingFile[];
  /** Makes `files` the contents of a folder. */
  folder?: Pick<PickedFolder, 'name' | 'emptyFolders' | 'links'>;
}

export interface Rooms {
  /** These give the conversation's id. */
  create(name: string): Promise<string>;
  /** Refuses an invite that would change the room's server, unless the person has agreed to that. */
  join(invite: string, agreed?: { toServerChange: boolean }): Promise<string>;
  serverChange(invite: string): ServerChange | undefined;
  openDirect(peerId: PeerId): Promise<string>;
  inviteLink(conversationId: string): Promise<string>;
  /** Keeps the history. The same invite joins again. */
  leave(conversationId: string): Promise<void>;
  /** Leaves, and removes the history and files from this computer. */
  remove(conversationId: string): Promise<void>;
  /** Tests the server of the room with this id, or the one that these settings name, or the one for new rooms. */
  testConnection(target?: string | Pick<Settings, 'server' | 'serverToken'>): Promise<ConnectionReport>;
}

export interface Chat {
  /** The most recently active first. */
  conversations$: Live<readonly ConversationView[]>;
  clockDoubt$: Live<ClockDoubt | undefined>;
  /** New messages from people who are not blocked. */
  arrivals$: Observable<Message>;
  /** The ids of messages as they are deleted, for whatever holds a copy of one. */
  deletions$: Observable<string>;
  /** Opens around the given message, or else at the newest, with the `unread` before it if they are not too many. */
  openTimeline(conversationId: string, aroundMessageId?: string, unread?: number): Timeline;
  /** Follows one message, such as the one that a reply quotes. Undefined until it has arrived. */
  watchMessage(messageId: string): Observable<Message | undefined>;
  /** Resolves once it is stored, to be delivered whenever someone is online. On failure nothing was sent. */
  send(conversationId: string, draft: Draft): Promise<void>;
  edit(message: Message, text: string): Promise<void>;
  deleteForEveryone(message: Message): Promise<void>;
  /** Each person has one reaction to a message; an empty one takes it back. */
  react(message: Message, emoji: string): Promise<void>;
  /** Call on each change of the composer's text: it also tells the others that this person is typing. */
  saveDraft(conversationId: string, text: string): void;
  markRead(conversationId: string): void;
  search(query: string, conversationId?: string): Promise<Message[]>;
  /** For a message that `search` found: which file of its `set` it was found by, if any. */
  matchingFile(message: Message, query: string): Observable<Attachment | undefined>;
}
