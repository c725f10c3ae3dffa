import type { Conversation, Message } from '../../../../shared-kernel/records';
import { deliveryOf } from '../../chat/delivery';
import { isCurrent } from './message-storage';
import type { PostOffice } from '../mail/post-office';
import type { Storage } from '../relay';
import type { Upload } from './upload-queue';

export interface StorageFacts {
  conversation: Conversation;
  uploads: readonly Upload[];
  now: number;
  running: ReadonlyMap<string, number>;
  post: Pick<PostOffice, 'storedUntil' | 'problemOf' | 'hasMailbox'>;
}

export function storageOf(
  message: Message,
  { conversation, running, post, ...facts }: StorageFacts,
): Storage | undefined {
  const uploads = facts.uploads.filter((upload) => isCurrent(upload, facts.now));
  if (message.deleted || (uploads.length === 0 && deliveryOf(message, conversation) === 'delivered')) return undefined;
  const sum = (of: (upload: Upload) => number, among = uploads): number =>
    among.reduce((total, one) => total + of(one), 0);

  const seq = Math.max(message.seq, ...uploads.map((upload) => upload.seq ?? 0));
  const mailUntil = post.storedUntil(conversation, seq);
  const filesUntil = uploads.map(({ places }) => Math.max(0, ...places.map(({ expiresAt }) => expiresAt)));
  const until = Math.min(mailUntil ?? 0, ...filesUntil) || undefined;
  const moving = uploads.filter(({ id, state, problem }) => state === 'pending' && (!problem || running.get(id)));
  const upload = moving[0] && {
    sent: sum(({ id, size }) => Math.min(size, running.get(id) ?? 0), moving),
    size: sum(({ size }) => size, moving),
  };
  const problem =
    uploads.find((one) => one.problem && !moving.includes(one))?.problem ??
    (mailUntil ? undefined : post.problemOf(conversation));
  if (!until && !problem && (uploads.length === 0 || !post.hasMailbox(conversation))) return undefined;
  const leftOut = (message.set?.count ?? message.files.length) - sum(({ positions }) => positions.length);
  return { until, upload, problem, failed: uploads.some(({ state }) => state === 'failed'), leftOut };
}
