import { lookup } from 'mime-types';
import type { FileAnnounce } from '../../../shared-kernel/chat/chat-events';
import {
  attachmentPath,
  bucketOf,
  conversationFolder,
  NO_CONVERSATION,
  RECEIVED_FOLDER,
} from '../../../shared-kernel/files/attachment-path';
import { traitsOf, type FileTraits } from '../../../shared-kernel/files/file-traits';
import { fileIdOf } from '../../../shared-kernel/ids';
import type { Attachment, Conversation } from '../../../shared-kernel/records';

/** A row but for its root, which for a file that comes by a code is known only once it is whole. */
export type PlannedRow = Omit<Attachment, 'root'>;

type Place = Pick<Conversation, 'kind' | 'id'>;
type Described = Omit<FileAnnounce, 'type' | 'root'>;
type Arrival = Pick<Attachment, 'uploaderPeerId' | 'cameBy' | 'createdAt' | 'position' | 'state'>;

/** Stands for the conversation of files that are being sent by a code, which have rows only until their transfer ends. */
export const SENT_BY_CODE = { kind: 'direct', id: '1'.padStart(32, '0') } as const;

export function mimeTypeOf(name: string): string {
  return (name.includes('.') && lookup(name)) || 'application/octet-stream';
}

function rowOf(conversation: Place | undefined, file: Described, arrival: Arrival): PlannedRow {
  const { fileId: id, messageId, name, size, mimeType, continues } = file;
  return {
    ...{ id, messageId, name, size, mimeType, continues, ...traitsOf(file), ...arrival },
    conversationId: conversation?.id ?? NO_CONVERSATION,
    roomId: conversation?.kind === 'room' ? conversation.id : null,
    bucket: bucketOf(mimeType),
    relativePath: attachmentPath(conversation ? conversationFolder(conversation) : RECEIVED_FOLDER, file),
    folder: file.folder ?? [],
    preview: file.preview ?? null,
  };
}

/** The row of a file in a message. */
export function attachmentOf(conversation: Place, file: FileAnnounce, arrival: Arrival): Attachment {
  return { ...rowOf(conversation, file, arrival), root: file.root };
}

/**
 * The row of a file that comes by a code or a share link, which has no message and no known uploader.
 * Its id and path come from `transferId`, which is ours, and never from the sender.
 */
export function receivedRow(
  transferId: string,
  offered: FileTraits & { name: string; size: number; mimeType?: string; folder?: string[] },
  arrival: Omit<Arrival, 'uploaderPeerId'> & { cameBy: NonNullable<Attachment['cameBy']> },
): PlannedRow {
  const { name, size, folder, mimeType = mimeTypeOf(name) } = offered;
  const ids = { fileId: fileIdOf(transferId, arrival.position), messageId: transferId };
  const file = { ...ids, name, size, mimeType, folder, ...traitsOf(offered) };
  return rowOf(undefined, file, { ...arrival, uploaderPeerId: null });
}

/** The id of the attachment that a store's event is about. */
export function idInPath(relativePath: string): string {
  return /([0-9a-f]{32})(\.\w+)?$/.exec(relativePath)?.[1] ?? '';
}
