import * as z from 'zod';
import type { Bucket } from '../files/attachment-path';

const LISTED =
  /^((?:server|direct-messages|received)\/([0-9a-f]{32}))\/(image|video|audio|files)\/([0-9a-f]{32})(?:-edited-\d{1,9})?(?:\.[a-z0-9]{1,12})?(?:\.part)?$/;

/** A file that Ferry has named: an attachment, its part file, or an edited copy. No such path can leave the profile. */
export const listedPathSchema = z.string().regex(LISTED);

export function isListedPath(path: string): boolean {
  return LISTED.test(path);
}

export function partsOf(path: string): { folder: string; conversationId: string; bucket: Bucket; fileId: string } {
  const [, folder = '', conversationId = '', bucket, fileId = ''] = LISTED.exec(path) ?? [];
  return { folder, conversationId, bucket: bucket as Bucket, fileId };
}
