import type { Attachment, Keep } from '../../../shared-kernel/records';

/** One of the files that share their bytes. */
export interface Member {
  /** Absent if it may not go at all: it was sent from here, is kept, or has no complete row. */
  file: Attachment | undefined;
  /** Its own rule, or else its conversation's. */
  keep: Keep | undefined;
  /** When it was last received, shown or opened, and when it was last read. */
  usedAt: number;
  readAt: number;
  isBusy: boolean;
}

export interface Moment {
  /** The store is over its limit, and the file's turn has come. */
  needsRoom: boolean;
  /** What was used after this may still be in use. */
  settledAt: number;
  /** The message used last. Without this, a download larger than the limit would vanish before it could be opened. */
  spared: string | undefined;
}

/** The files that should go now with this one, itself included, or why it stays. */
export function evictionOf(
  id: string,
  family: readonly Member[],
  { needsRoom, settledAt, spared }: Moment,
): Attachment[] | 'in-use' | 'kept' {
  const own = family.find(({ file }) => file?.id === id);
  if (!own?.file) return 'kept';
  const isInUse = ({ file, isBusy, readAt }: Member): boolean =>
    isBusy || readAt > settledAt || file?.messageId === spared;
  if (own.keep === 'never' && own.usedAt <= settledAt && !isInUse(own)) return [own.file];
  if (!needsRoom) return own.keep === 'never' ? 'in-use' : 'kept';
  const files = family.flatMap(({ file }) => file ?? []);
  // Removing some of a family would free nothing. Its turn comes with that of the member used last.
  if (files.length < family.length || family.some(({ usedAt }) => usedAt > own.usedAt)) return 'kept';
  return family.some(isInUse) ? 'in-use' : files;
}
