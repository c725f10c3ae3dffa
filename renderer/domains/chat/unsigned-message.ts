import { earlyAnnounces, type Unsigned } from '../attachment/early/unsigned';
import type { ShownMessage } from './chat';
import { isSet } from './message-projection';

/** An early message in the shape of the one that will take its place, so that its cards stay as they are. */
export function showUnsigned(message: Unsigned): ShownMessage {
  const { id, author, time, stage } = message;
  const { conversationId, text, replyTo, folderName: name, count, size, files } = message.content;
  const set = isSet(name, count) ? { name, count, size, emptyFolders: [] } : undefined;
  return {
    ...{ id, conversationId, author, time, text, replyTo, set },
    ...{ log: '', seq: 0, order: '', edited: false, deleted: false, reactions: [] },
    files: set ? [] : earlyAnnounces(message),
    early: { stage, isListed: files.length > 0 },
  };
}
