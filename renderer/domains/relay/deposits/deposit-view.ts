import type { Message } from '../../../../shared-kernel/records';
import type { Posting } from '../mail/mail-exchange';
import type { OwnLog } from '../own-log';
import type { Deposit } from '../relay';
import { expiryOf, type Upload } from '../uploads/upload';

export interface DepositFacts {
  own: OwnLog;
  /** Some member has acknowledged the message over a link. */
  delivered: boolean;
  /** The message's current ones. */
  uploads: readonly Upload[];
  running: ReadonlyMap<string, number>;
  postingsUpTo(seq: number): Posting[];
}

/** The last event of our present log that a reader needs. Where the files are is told after the message. */
function lastNeeded(message: Message, { uploads }: DepositFacts): number {
  return Math.max(message.seq, ...uploads.map(({ seq = 0 }) => seq));
}

export function depositOf(message: Message, facts: DepositFacts): Deposit | undefined {
  const { uploads, running, delivered, own } = facts;
  if (message.deleted || (uploads.length === 0 && delivered)) return undefined;
  const sum = (of: (upload: Upload) => number, among = uploads): number =>
    among.reduce((total, one) => total + of(one), 0);

  // Only our present log is posted.
  const postings = message.log === own.log ? facts.postingsUpTo(lastNeeded(message, facts)) : [];
  const collected = postings.some((posting) => posting.collected);
  const [best] = postings.filter(({ until }) => until).sort((a, b) => (b.until ?? 0) - (a.until ?? 0));
  const lives = [...(best || !collected ? [best?.until ?? 0] : []), ...uploads.map(expiryOf)];
  const until = (lives.length > 0 && Math.min(...lives)) || undefined;
  const trouble = best || collected ? undefined : postings.find(({ problem }) => problem);

  const moving = uploads.filter(({ id, state, problem }) => state === 'pending' && (!problem || running.get(id)));
  const upload = moving[0] && {
    sent: sum(({ id, size }) => Math.min(size, running.get(id) ?? 0), moving),
    size: sum(({ size }) => size, moving),
  };
  const problem = uploads.find((one) => one.problem && !moving.includes(one))?.problem ?? trouble?.problem;
  if (!until && !problem && !collected && (uploads.length === 0 || postings.length === 0)) return undefined;
  return {
    until,
    mayDrop: best?.mayDrop ?? false,
    collected: collected && uploads.length === 0,
    upload,
    problem,
    failed: uploads.some(({ state }) => state === 'failed') || (trouble?.failed ?? false),
    leftOut: (message.set?.count ?? message.files.length) - sum(({ positions }) => positions.length),
  };
}
