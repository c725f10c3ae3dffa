import { previewSchema } from '../../../shared-kernel/chat/chat-events';
import { traitsOf } from '../../../shared-kernel/files/file-traits';
import type { EarlyMessage } from '../../../shared-kernel/wire/early-messages';
import { mimeTypeOf } from './attachment-row';
import type { OutgoingFile } from './files';

/** Past this many files, thumbnails would outweigh all else in the message. */
const MAX_PREVIEWS = 50;

/** All of a file's announce that is known before it is read. `count` is how many files its message has. */
export function describeOutgoing(file: OutgoingFile, count: number): EarlyMessage['files'][number] {
  return {
    name: file.name,
    mimeType: mimeTypeOf(file.name),
    size: file.size,
    folder: file.folder.length > 0 ? file.folder : undefined,
    ...traitsOf(file),
    preview: count <= MAX_PREVIEWS ? previewSchema.safeParse(file.preview).data : undefined,
    continues: file.continues?.id,
  };
}
