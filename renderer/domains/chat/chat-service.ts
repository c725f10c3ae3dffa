import { defer, distinctUntilChanged, map, merge, mergeMap, takeUntil, type Observable } from 'rxjs';
import { fitsMessageText, type FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { messageIdOf, randomHex } from '../../../shared-kernel/ids';
import { MAX_MESSAGE_TEXT_BYTES } from '../../../shared-kernel/limits';
import type { Attachment, Conversation, Message } from '../../../shared-kernel/records';
import type { EarlyMessages } from '../attachment/early/start-early';
import type { OutgoingFiles } from '../attachment/outgoing-files';
import type { Chat, ClockDoubt, ConversationView, Draft, Timeline } from './chat';
import { live, type Live } from '../runtime/live';
import type { Settings } from '../settings/settings';
import type { Log } from '../runtime/log';
import type { ClockWatch } from './clock-watch';
import { conversationViews, type ViewSources } from './conversation-views';
import { deleteParts, Shares } from './folder-parts';
import { placeMisdated, type MisdatedOptions } from './history/misdated';
import { MessageTimeline } from './message-timeline';
import { matchingFile, searchTermsOf } from './search';

const SEARCH_RESULTS = 100;
const DRAFT_PAUSE_MS = 300;

export interface ChatOptions extends ViewSources, MisdatedOptions {
  clock: ClockWatch;
  outgoing: OutgoingFiles;
  early: EarlyMessages;
  settings$: Live<Settings>;
  log: Log;
}

function checkText(text: string): void {
  if (fitsMessageText(text)) return;
  throw new FerryError('too-long.message', { limit: MAX_MESSAGE_TEXT_BYTES });
}

/** Writing, reading and searching messages. `startChat` owns it, for the peer's life. */
export class ChatService implements Chat {
  readonly conversations$: Live<readonly ConversationView[]>;
  readonly arrivals$: Observable<Message>;
  readonly deletions$: Observable<string>;
  readonly clockDoubt$: Live<ClockDoubt | undefined>;
  private cancelDraftNotice: (() => void) | undefined;

  constructor(private readonly options: ChatOptions) {
    this.conversations$ = live<readonly ConversationView[]>(conversationViews(options), []);
    this.clockDoubt$ = options.clock.doubt$;
    this.deletions$ = options.events.changes$.pipe(
      mergeMap(({ changed }) => changed.filter(({ deleted }) => deleted).map(({ id }) => id)),
    );
    // Only the last of a batch, so that catching up on a week of history is not a week of notifications.
    this.arrivals$ = options.events.changes$.pipe(
      mergeMap(({ added }) =>
        added.filter((one) => one.author !== options.me && !one.deleted && this.isShown(one)).slice(-1),
      ),
    );
  }

  openTimeline(conversationId: string, aroundMessageId?: string, unread?: number): Timeline {
    const { records, events, early, settings$, log } = this.options;
    const blocked$ = settings$.pipe(
      map(({ blocked }) => blocked),
      distinctUntilChanged((a, b) => a.join() === b.join()),
    );
    const timeline = new MessageTimeline(records, conversationId, events.changes$, blocked$, early.messages$);
    timeline.open(aroundMessageId, unread).catch((error: unknown) => log('Could not read a conversation', error));
    return timeline;
  }

  watchMessage(messageId: string): Observable<Message | undefined> {
    const { records, events } = this.options;
    const updates$ = events.changes$.pipe(
      mergeMap(({ added, changed }) => [...added, ...changed].filter(({ id }) => id === messageId)),
    );
    const stored$ = defer(async () => (await records['get-messages-by-id']({ ids: [messageId] }))[0]);
    return merge(stored$.pipe(takeUntil(updates$)), updates$).pipe(
      map((one) => (one && this.isShown(one) ? one : undefined)),
    );
  }

  async send(conversationId: string, { text, replyTo, files = [], folder }: Draft): Promise<void> {
    const { me, outgoing, early } = this.options;
    const conversation = this.writable(conversationId);
    checkText(text);
    if (!text.trim() && files.length === 0 && !folder) throw new FerryError('empty.message');
    const nonce = randomHex(16);
    const messageId = messageIdOf(conversationId, me, nonce);
    const introduce = (): Promise<void> => this.introduce(this.writable(conversationId));
    const offer = early.offer({ conversation, nonce, text, replyTo, files, folderName: folder?.name, introduce });
    const shares = new Shares(this.options, conversationId, nonce, folder ? files : []);
    const publish = async (announces: FileAnnounce[]): Promise<void> => {
      await introduce();
      await placeMisdated(this.options, conversationId);
      const shape = folder && { name: folder.name, emptyFolders: folder.emptyFolders, links: folder.links };
      const content = { text, sentAt: this.options.present().now, replyTo, files: announces, folder: shape };
      await shares.publish(content);
    };
    await outgoing
      .prepare({ conversation, messageId, files, folder, idsAt: shares.idsAt, onTaken: offer.taken }, publish)
      .finally(offer.end);
  }

  async edit(message: Message, text: string): Promise<void> {
    checkText(text);
    if (!text.trim() && message.files.length === 0 && !message.set) {
      throw new FerryError('empty.edit');
    }
    await this.options.events.publish(this.own(message), { type: 'edit', content: { text } }, { target: message.id });
  }

  async deleteForEveryone(message: Message): Promise<void> {
    await deleteParts(this.options.events, this.own(message), message.set?.parts ?? []);
    await this.options.events.publish(this.own(message), { type: 'delete', content: {} }, { target: message.id });
  }

  async react(message: Message, emoji: string): Promise<void> {
    const { id } = this.writable(message.conversationId);
    await this.options.events.publish(id, { type: 'reaction', content: { emoji } }, { target: message.id });
  }

  saveDraft(conversationId: string, draft: string): void {
    const { conversations, typing, timers } = this.options;
    if (conversations.find(conversationId)?.draft === draft) return;
    // It is saved at once, but only the conversation list shows it, so a keystroke redraws nothing.
    conversations.updateQuietly(conversationId, { draft });
    this.cancelDraftNotice?.();
    this.cancelDraftNotice = timers.after(DRAFT_PAUSE_MS, () => conversations.emit());
    if (draft) typing.announce(conversationId);
  }

  markRead(conversationId: string): void {
    const { conversations } = this.options;
    if (conversations.find(conversationId)?.unread) conversations.update(conversationId, { unread: 0 });
  }

  async search(query: string, conversationId?: string): Promise<Message[]> {
    const terms = searchTermsOf(query);
    if (terms.length === 0) return [];
    const found = await this.options.records['search-messages']({ terms, conversationId, limit: SEARCH_RESULTS });
    return found.filter((message) => this.isShown(message));
  }

  matchingFile(message: Message, query: string): Observable<Attachment | undefined> {
    return matchingFile(this.options.records, message, query);
  }

  /** A direct conversation stays unknown to the other person until there is something to say. */
  private async introduce({ id, members }: Conversation): Promise<void> {
    const { me, events, settings$ } = this.options;
    if (!members[me]?.name)
      await events.publish(id, { type: 'profile', content: { name: settings$.value.displayName } });
  }

  private isShown({ author }: Message): boolean {
    return !this.options.settings$.value.blocked.includes(author);
  }

  private writable(conversationId: string): Conversation {
    const conversation = this.options.conversations.get(conversationId);
    if (conversation.left) throw new FerryError('left');
    if (conversation.peerId && this.options.settings$.value.blocked.includes(conversation.peerId)) {
      throw new FerryError('blocked');
    }
    return conversation;
  }

  private own(message: Message): string {
    if (message.author !== this.options.me) throw new FerryError('not-yours');
    return this.writable(message.conversationId).id;
  }
}
