import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import { conversationFolder } from '../../../shared-kernel/files/attachment-path';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Conversation } from '../../../shared-kernel/records';
import type { PeerId } from '../../../shared-kernel/ids';
import type { LocalFiles } from '../attachment/local-files';
import type { Chat, Rooms } from '../chat/chat';
import type { Conversations } from '../chat/conversations';
import type { Inventory } from './inventory';
import type { StoreCheck } from './store-check';

export interface DeletionsOptions {
  me: PeerId;
  records: Pick<Records, 'get-messages-by-id'>;
  files: Pick<LocalFiles, 'discardMessage' | 'discardConversation'>;
  conversations: Pick<Conversations, 'find'>;
  chat: Pick<Chat, 'deleteForEveryone'>;
  rooms: Pick<Rooms, 'remove'>;
  inventory: Inventory;
  check: StoreCheck;
}

/**
 * Records each order to delete files before any is touched, and after a crash finishes those that are still recorded.
 * StorageService owns it.
 */
export class Deletions {
  constructor(private readonly options: DeletionsOptions) {}

  /** The record stays until `ended`, since the message itself is marked as deleted only after its files have gone. */
  async ofMessage(id: string): Promise<void> {
    const { records, conversations, files } = this.options;
    const [message] = await records['get-messages-by-id']({ ids: [id] });
    const conversation =
      message && (message.set || message.files.length > 0) && conversations.find(message.conversationId);
    if (!conversation) return files.discardMessage(id);
    await this.recorded(conversationFolder(conversation), id, () => files.discardMessage(id));
  }

  /** The record goes with the conversation's rows. */
  ofConversation(conversation: Conversation): Promise<void> {
    const { files, inventory, check } = this.options;
    const folder = conversationFolder(conversation);
    return check.inTurn(() =>
      this.recorded(folder, conversation.id, async () => {
        await files.discardConversation(conversation);
        await inventory.forget(folder);
        check.skip(folder);
      }),
    );
  }

  async ended(messageId: string): Promise<void> {
    for (const { folder, deleting } of this.options.inventory.folders$.value.values())
      if (deleting?.includes(messageId)) await this.strike(folder, messageId);
  }

  /** The orders that are on record now. */
  unfinished(): { conversationId: string; id: string }[] {
    const folders = [...this.options.inventory.folders$.value.values()];
    return folders.flatMap(({ conversationId, deleting = [] }) => deleting.map((id) => ({ conversationId, id })));
  }

  async finish({ conversationId, id }: { conversationId: string; id: string }): Promise<void> {
    const { me, records, files, conversations, chat, rooms } = this.options;
    const conversation = conversations.find(conversationId);
    if (!conversation) return;
    if (id === conversationId) return rooms.remove(id);
    await files.discardMessage(id);
    const [message] = await records['get-messages-by-id']({ ids: [id] });
    // Someone else's deletion comes again with the next sync.
    if (message?.author === me && !message.deleted && !conversation.left) await chat.deleteForEveryone(message);
    await this.ended(id);
  }

  private async recorded(folder: string, id: string, work: () => Promise<void>): Promise<void> {
    const { inventory } = this.options;
    await inventory
      .amend(folder, ({ deleting = [] }) => ({ deleting: [...new Set([...deleting, id])] }))
      .catch((error: unknown) => {
        // Deleting is how a full disk is freed, so it must not need room.
        if (errorKind(error) !== 'disk-full') throw error;
      });
    try {
      await work();
    } catch (error) {
      // The caller reports the failure, so a later start must not delete what the person then takes to be still there.
      await this.strike(folder, id);
      throw error;
    }
  }

  private strike(folder: string, id: string): Promise<void> {
    return this.options.inventory.amend(folder, ({ deleting }) => ({
      deleting: deleting?.filter((other) => other !== id),
    }));
  }
}
