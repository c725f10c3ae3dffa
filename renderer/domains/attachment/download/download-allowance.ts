import * as z from 'zod';
import { peerIdSchema } from '../../../../shared-kernel/ids';
import {
  AUTO_DOWNLOAD_BYTES_PER_AUTHOR_HOUR,
  MAX_AUTO_DOWNLOAD_BYTES,
  PIECE_BYTES,
} from '../../../../shared-kernel/limits';
import type { Attachment } from '../../../../shared-kernel/records';

const HOUR_MS = 3_600_000;

/** What has been downloaded unasked in the last hour. It is stored, so that a restart does not renew the allowance. */
export const ledgerSchema = z.object({
  v: z.literal(1),
  spent: z.array(z.object({ author: peerIdSchema, at: z.number(), bytes: z.number() })),
});
export type Ledger = z.infer<typeof ledgerSchema>;
export const EMPTY_LEDGER: Ledger = { v: 1, spent: [] };

export function isAutomatic({ bucket, size }: Attachment): boolean {
  return bucket !== 'files' && size <= MAX_AUTO_DOWNLOAD_BYTES;
}

/** The ledger with these files of one author's charged to it, if the allowance covers them. */
export function charge(ledger: Ledger, files: readonly Attachment[], now: number): Ledger | undefined {
  const author = files[0]?.uploaderPeerId;
  // Each file costs at least a piece, or a flood of tiny ones would be free.
  const bytes = files.reduce((sum, { size }) => sum + Math.max(size, PIECE_BYTES), 0);
  const spent = ledger.spent.filter(({ at }) => Math.abs(now - at) < HOUR_MS);
  const used = spent.reduce((sum, entry) => sum + (entry.author === author ? entry.bytes : 0), 0);
  if (!author || used + bytes > AUTO_DOWNLOAD_BYTES_PER_AUTHOR_HOUR) return undefined;
  return { v: 1, spent: [...spent, { author, at: now, bytes }] };
}
