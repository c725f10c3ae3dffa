import { lookup } from 'mime-types';
import {
  attachmentPath,
  bucketOf,
  NO_CONVERSATION,
  RECEIVED_FOLDER,
} from '../../../../shared-kernel/files/attachment-path';
import { fileIdOf } from '../../../../shared-kernel/ids';
import type { Attachment } from '../../../../shared-kernel/records';
import type { OfferedFile } from '../offer';

/** Stands in for the uploader of a file that came by a code, who has no identity and can't be asked for it again. */
export const CODE_SENDER = 'c0de'.repeat(16);

export function mimeTypeOf(name: string): string {
  return (name.includes('.') && lookup(name)) || 'application/octet-stream';
}

/** A received file's row, but for its root. Its path comes from the transfer's own id, never from the sender. */
export type PlannedRow = Omit<Attachment, 'root'>;

export function planRows(transferId: string, files: readonly OfferedFile[], createdAt: number): PlannedRow[] {
  return files.map(({ name, size }, position) => {
    const [id, mimeType] = [fileIdOf(transferId, position), mimeTypeOf(name)];
    return {
      ...{ id, name, size, mimeType, position, createdAt, bucket: bucketOf(mimeType), folder: [], preview: null },
      ...{ messageId: transferId, conversationId: NO_CONVERSATION, roomId: null, uploaderPeerId: CODE_SENDER },
      relativePath: attachmentPath(RECEIVED_FOLDER, { fileId: id, name, mimeType }),
      state: 'complete',
    };
  });
}
