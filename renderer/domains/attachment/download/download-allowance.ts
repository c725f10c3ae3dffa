import * as z from 'zod';
import { peerIdSchema } from '../../../../shared-kernel/ids';
import {
  AUTO_DOWNLOAD_BYTES_PER_AUTHOR_HOUR,
  AUTO_DOWNLOAD_BYTES_PER_HOUR,
  MAX_AUTO_DOWNLOAD_BYTES,
  PIECE_BYTES,
} from '../../../../shared-kernel/limits';
import type { Attachment } from '../../../../shared-kernel/records';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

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

function total(entries: Ledger['spent']): number {
  return entries.reduce((sum, { bytes }) => sum + bytes, 0);
}

/**
 * The ledger with these files of one author's charged to it, if that author's allowance covers them and so does the one
 * over all authors. Keys cost nothing to make, so the first alone would bound nothing.
 */
export function charge(ledger: Ledger, files: readonly Attachment[], now: number): Ledger | undefined {
  const author = files[0]?.uploaderPeerId;
  // Each file costs at least a piece, or a flood of tiny ones would be free.
  const bytes = files.reduce((sum, { size }) => sum + Math.max(size, PIECE_BYTES), 0);
  const spent = ledger.spent.filter(({ at }) => Math.abs(now - at) < HOUR_MS);
  const own = spent.filter((entry) => entry.author === author);
  if (!author || total(own) + bytes > AUTO_DOWNLOAD_BYTES_PER_AUTHOR_HOUR) return undefined;
  if (total(spent) + bytes > AUTO_DOWNLOAD_BYTES_PER_HOUR) return undefined;
  // The whole ledger is saved for each message, so an author gets one entry a minute.
  const merged = own.filter(({ at }) => Math.floor(at / MINUTE_MS) === Math.floor(now / MINUTE_MS));
  const others = spent.filter((entry) => !merged.includes(entry));
  return { v: 1, spent: [...others, { author, at: now, bytes: bytes + total(merged) }] };
}
