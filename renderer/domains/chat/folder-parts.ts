// A folder with more files than a message may list goes as several messages. All but the last are its parts: version 1
// shows each as a folder of its own, while this version stores no message for them, and files their rows under the last.
import type { Content, FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import { fileIdOf, messageIdOf, randomHex, type PeerId } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { MAX_FILE_NAME_LENGTH, MAX_FILES_PER_MESSAGE, MIB } from '../../../shared-kernel/limits';
import type { PickedFile } from '../attachment/picked';
import type { Conversations } from './conversations';
import type { EventLog } from './event-log';

/** An event is read and stored in one step, and one of this size does not freeze the page. */
const PART = { files: 2000, length: 1 * MIB };
/** An announce's length but for its names. */
const ANNOUNCE_LENGTH = 350;

/** One message of a folder, with the positions of its files. */
interface Share {
  nonce: string;
  id: string;
  from: number;
  to: number;
}

export interface FolderPartsOptions {
  me: PeerId;
  records: Pick<Records, 'get-messages-by-id'>;
  events: EventLog;
  conversations: Conversations;
}

function startsOf(files: readonly Pick<PickedFile, 'name' | 'folder'>[]): number[] {
  const starts = [0];
  let [count, length] = [0, 0];
  for (const [position, { name, folder }] of files.entries()) {
    if (count === PART.files || length >= PART.length) {
      starts.push(position);
      count = length = 0;
    }
    count++;
    length += folder.reduce((sum, one) => sum + one.length + 3, ANNOUNCE_LENGTH + name.length);
  }
  return starts;
}

export async function deleteParts(events: EventLog, conversationId: string, parts: readonly string[]): Promise<void> {
  for (const target of parts) await events.publish(conversationId, { type: 'delete', content: {} }, { target });
}

/** Takes back the parts of a folder whose last message was never written, as after a crash. */
export async function closeFolder(options: FolderPartsOptions, conversationId: string, id: string): Promise<void> {
  const { records, events, conversations } = options;
  const [whole] = await records['get-messages-by-id']({ ids: [id] });
  if (!whole) await deleteParts(events, conversationId, conversations.get(conversationId).openFolders?.[id] ?? []);
  const { [id]: _, ...others } = conversations.get(conversationId).openFolders ?? {};
  conversations.updateQuietly(conversationId, { openFolders: others });
}

/** How one message's files are shared out and published. Most need no parts. It lives as long as that sending. */
export class Shares {
  private readonly parts: Share[];
  private readonly last: Share;

  constructor(
    private readonly options: FolderPartsOptions,
    private readonly conversationId: string,
    nonce: string,
    files: readonly Pick<PickedFile, 'name' | 'folder'>[],
  ) {
    const starts = files.length > MAX_FILES_PER_MESSAGE ? startsOf(files) : [0];
    const shareOf = (own: string, index: number): Share => ({
      ...{ nonce: own, id: messageIdOf(conversationId, options.me, own) },
      ...{ from: starts[index] ?? 0, to: starts[index + 1] ?? files.length },
    });
    this.parts = starts.slice(1).map((_, index) => shareOf(randomHex(16), index));
    this.last = shareOf(nonce, starts.length - 1);
  }

  /** A file's id is derived from the message that lists it. */
  readonly idsAt = (position: number): Pick<FileAnnounce, 'messageId' | 'fileId'> => {
    const { id, from } = this.parts.find(({ to }) => position < to) ?? this.last;
    return { messageId: id, fileId: fileIdOf(id, position - from) };
  };

  /** The parts go first, so that whoever has the last message has all the rows, and its receipt covers them all. */
  async publish(content: Content<'message'>): Promise<void> {
    const { conversationId, parts, last, options } = this;
    const { events, conversations } = options;
    const { folder, files, sentAt } = content;
    const { nonce } = last;
    if (parts.length === 0 || !folder) return events.publish(conversationId, { type: 'message', content }, { nonce });

    const nameOf = (index: number): string => {
      const suffix = ` (${index + 1} of ${parts.length + 1})`;
      return folder.name.slice(0, MAX_FILE_NAME_LENGTH - suffix.length) + suffix;
    };
    const ids = parts.map(({ id }) => id);
    try {
      for (const [index, { from, to, nonce: own }] of parts.entries()) {
        // It is saved with the part, in one transaction.
        const openFolders = { ...conversations.get(conversationId).openFolders, [last.id]: ids.slice(0, index + 1) };
        conversations.updateQuietly(conversationId, { openFolders });
        const part = {
          text: '',
          sentAt,
          files: files.slice(from, to),
          folder: { name: nameOf(index), emptyFolders: [] },
        };
        await events.publish(conversationId, { type: 'message', content: part }, { nonce: own, part: { nonce, from } });
      }
      const size = files.reduce((sum, file) => Math.min(sum + file.size, Number.MAX_SAFE_INTEGER), 0);
      const whole = { name: folder.name, from: last.from, size, parts: ids };
      const rest = {
        ...content,
        files: files.slice(last.from),
        folder: { ...folder, name: nameOf(parts.length), whole },
      };
      await events.publish(conversationId, { type: 'message', content: rest }, { nonce });
    } finally {
      // If this fails, the folder stays open, and the next start closes it.
      await closeFolder(options, conversationId, last.id).catch(() => undefined);
    }
  }
}
