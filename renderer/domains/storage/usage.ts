import { bucketSchema, type Bucket } from '../../../shared-kernel/files/attachment-path';
import type { ListedFile } from '../../../shared-kernel/store/volume';
import { groupBy } from '../runtime/group-by';

export interface ConversationUsage {
  conversationId: string;
  bytes: number;
  byKind: Record<Bucket, number>;
}

export interface Usage {
  /** Files that share their bytes count once here, but in each conversation that has one. */
  bytes: number;
  /** The largest first. */
  conversations: ConversationUsage[];
}

/** Files that share their bytes, which are freed only when the last of them goes. */
export function familiesOf(files: readonly ListedFile[]): { bytes: number; files: ListedFile[] }[] {
  const attachments = files.filter(({ path }) => !path.startsWith('pieces/'));
  return [...groupBy(attachments, ({ family, path }) => family ?? path).values()].map((members) => ({
    bytes: members.reduce((most, { size }) => Math.max(most, size), 0),
    files: members,
  }));
}

function bytesOf(files: readonly ListedFile[]): number {
  return familiesOf(files).reduce((sum, { bytes }) => sum + bytes, 0);
}

/** What the store holds, so originals that are served in place are no part of it. */
export function usageOf(files: readonly ListedFile[]): Usage {
  const attachments = familiesOf(files).flatMap((family) => family.files);
  const conversations = [...groupBy(attachments, ({ path }) => path.split('/')[1] ?? '')].map(
    ([conversationId, own]) => {
      const ofKind = (kind: Bucket): number => bytesOf(own.filter(({ path }) => path.split('/')[2] === kind));
      const byKind = Object.fromEntries(bucketSchema.options.map((kind) => [kind, ofKind(kind)]));
      return { conversationId, bytes: bytesOf(own), byKind: byKind as Record<Bucket, number> };
    },
  );
  return { bytes: bytesOf(files), conversations: conversations.sort((a, b) => b.bytes - a.bytes) };
}
