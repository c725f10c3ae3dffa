import type { FileAnnounce } from '../../../../shared-kernel/chat/chat-events';
import { hasRoot, UNKNOWN_ROOT } from '../../../../shared-kernel/files/attachment-path';
import { fileIdOf, messageIdOf, type PeerId } from '../../../../shared-kernel/ids';
import { SMALL_FILE_BYTES } from '../../../../shared-kernel/limits';
import type { Attachment, Conversation } from '../../../../shared-kernel/records';
import type { EarlyMessage } from '../../../../shared-kernel/wire/early-messages';
import { attachmentOf } from '../attachment-row';
import type { Source } from '../ports';

/** An early message, as it stands here until the signed one takes its place. */
export interface Unsigned {
  id: string;
  author: PeerId;
  /** When it was first seen here. */
  time: number;
  content: EarlyMessage;
  /** `withdrawn` is kept only to tell someone who had begun to download it. */
  stage: 'sending' | 'coming' | 'withdrawn';
}

export function unsignedOf(author: PeerId, content: EarlyMessage, time: number, stage: Unsigned['stage']): Unsigned {
  return { id: messageIdOf(content.conversationId, author, content.nonce), author, time, content, stage };
}

export function earlyAnnounces({ id: messageId, content }: Unsigned): FileAnnounce[] {
  return content.files.map((file, index) => ({
    ...file,
    type: 'file-announce',
    messageId,
    fileId: fileIdOf(messageId, index),
    root: UNKNOWN_ROOT,
  }));
}

export function earlyRows(conversation: Conversation, message: Unsigned): Attachment[] {
  const state = message.stage === 'sending' ? 'complete' : 'offered';
  const origin = { uploaderPeerId: message.author, createdAt: message.time, state } as const;
  return earlyAnnounces(message).map((file, position) => attachmentOf(conversation, file, { ...origin, position }));
}

/** A person who asked for one file has not asked for another that is signed under its id. */
export function isSameFile(early: Attachment, signed: Attachment): boolean {
  const facts = ({ relativePath, name, size, mimeType, folder, continues }: Attachment): string =>
    JSON.stringify([relativePath, name, size, mimeType, folder, continues ?? null]);
  return facts(early) === facts(signed);
}

/**
 * Until its root is known, a file comes only from its sender. A small one would gain nothing by starting, and a revision
 * would fetch what the root lets it copy.
 */
export function usableSources(file: Attachment, sources: readonly Source[]): readonly Source[] {
  if (hasRoot(file)) return sources;
  const { size, continues, uploaderPeerId } = file;
  if (size <= SMALL_FILE_BYTES || continues) return [];
  // A code has no source but its sender.
  return sources.filter(({ holder }) => (uploaderPeerId ? holder.startsWith(uploaderPeerId) : file.cameBy === 'code'));
}
