import * as z from 'zod';
import { logIdSchema } from '../../../../shared-kernel/chat/chat-events';
import { peerIdSchema } from '../../../../shared-kernel/ids';
import type { MailboxState } from '../../../../shared-kernel/relay/protocol';
import { hasExpired } from '../../../../shared-kernel/relay/stored-copy';

/** An unbroken stretch of our log that this profile has posted: the events after `from`, up to and including `to`. */
const runSchema = z.object({
  from: z.int(),
  to: z.int(),
  /** When the first of its letters expires, after which the later ones are of no use to someone who lacks it. */
  until: z.int(),
  /** Only on a version 1 relay, which drops its oldest letters when full: the run is whole while this position is held. */
  floor: z.int().optional(),
  dropped: z.boolean().optional(),
});
export type Run = z.infer<typeof runSchema>;

const progressSchema = z.object({
  /** The mailbox's, or empty while there is none. */
  epoch: z.string(),
  /** Our log, which `run` and `confirmed` are about. */
  log: z.string(),

  /** The last position read. */
  read: z.int(),
  /** For each log, the lowest `seq` and position among letters that were passed over for want of earlier events. */
  gaps: z.record(logIdSchema, z.object({ seq: z.int(), position: z.int() })),
  /** The first letter that was passed over while `gaps` was full. */
  overflow: z.int().optional(),
  /** The logs whose letters have been read since our last receipt, and when that was posted. */
  owed: z.array(logIdSchema),
  receiptAt: z.int(),

  run: runSchema.optional(),
  /** How much of our log each member's receipt says that they hold. */
  confirmed: z.record(peerIdSchema, z.int()),
  /** Set while the mailbox may hold letters of ours: how far the deletions in each of our logs have been applied to it. */
  erased: z.record(logIdSchema, z.int()).optional(),
});

/** How far one mailbox has been read and written. */
export type MailProgress = z.infer<typeof progressSchema>;

const UNREAD = { read: 0, gaps: {}, overflow: undefined, owed: [], receiptAt: 0 };

/** Version 1 posted a log whole. Its deletions are applied again from the start, since it could lose one. */
const version1Schema = progressSchema
  .pick({ epoch: true, log: true, read: true, gaps: true })
  .extend({ expiresAt: z.int(), posted: z.int() })
  .transform(({ expiresAt, posted, ...kept }): MailProgress => {
    const written = posted > 0 && { run: { from: 0, to: posted, until: expiresAt, floor: 1 }, erased: {} };
    return { ...UNREAD, ...kept, confirmed: {}, ...written };
  });

export const mailProgressSchema = z.union([progressSchema, version1Schema]);

export function epochOf(state: MailboxState | null): string {
  return state?.perLetter?.epoch ?? state?.epoch ?? '';
}

/** Erasing the conversation and joining again gives us a new log, and all is then read afresh. */
export function progressFor(log: string, saved: MailProgress | undefined): MailProgress {
  if (saved?.log === log) return saved;
  return { ...UNREAD, epoch: saved?.epoch ?? '', log, confirmed: {}, erased: saved?.erased };
}

/** For a mailbox that has gone, or been made anew. A run that had time left is posted again, and one that had not is not. */
export function inEpoch(epoch: string, progress: MailProgress, now: number): MailProgress {
  const { run } = progress;
  const spent =
    run && hasExpired(run.until, now) && !run.dropped ? { from: run.from, to: run.to, until: 0 } : undefined;
  return { ...progress, ...UNREAD, epoch, run: spent, erased: undefined };
}
