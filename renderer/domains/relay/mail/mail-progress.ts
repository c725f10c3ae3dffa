import * as z from 'zod';
import { logIdSchema } from '../../../../shared-kernel/chat/chat-events';
import type { MailboxState } from '../../../../shared-kernel/relay/protocol';
import type { SavedTable } from '../saved-table';

/** How far one mailbox has been read and written. */
export const mailProgressSchema = z.object({
  epoch: z.string(),
  /** Our log in the conversation. Erasing the conversation and joining again starts a new one, and all else afresh. */
  log: z.string(),
  expiresAt: z.int(),
  /** The last position read. */
  read: z.int(),
  /** The last `seq` of our log that is in it. */
  posted: z.int(),
  /** For each log, the first letter that had to be passed over because earlier events were missing. */
  gaps: z.record(logIdSchema, z.object({ seq: z.int(), position: z.int() })),
});
export type MailProgress = z.infer<typeof mailProgressSchema>;

/** What is known of the mailbox as it is now. Of one that has been made anew, that is nothing. */
export function progressIn(
  table: SavedTable<MailProgress>,
  id: string,
  log: string,
  { epoch, expiresAt }: MailboxState,
): MailProgress {
  const known = table.get(id);
  const isSame = known?.epoch === epoch && known.log === log;
  return isSame ? { ...known, expiresAt } : { epoch, log, expiresAt, read: 0, posted: 0, gaps: {} };
}
