import { attachmentPath, bucketOf, conversationFolder } from '../../../shared-kernel/files/attachment-path';
import type { FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import type { Attachment, Conversation } from '../../../shared-kernel/records';

export function attachmentOf(
  conversation: Conversation,
  file: FileAnnounce,
  fields: Pick<Attachment, 'uploaderPeerId' | 'createdAt' | 'position' | 'state'>,
): Attachment {
  const { fileId: id, messageId, name, size, mimeType, root } = file;
  return {
    ...{ id, messageId, name, size, mimeType, root, ...fields },
    conversationId: conversation.id,
    roomId: conversation.kind === 'room' ? conversation.id : null,
    bucket: bucketOf(mimeType),
    relativePath: attachmentPath(conversationFolder(conversation), file),
    folder: file.folder ?? [],
    preview: file.preview ?? null,
    continues: file.continues,
  };
}

/** The id of the attachment that a store's event is about. */
export function idInPath(relativePath: string): string {
  return /([0-9a-f]{32})(\.\w+)?$/.exec(relativePath)?.[1] ?? '';
}
