import { NEVER } from '../../../shared-kernel/relay/stored-copy';

const SOON_MS = 2 * 86_400_000;
const day = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const moment = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** Follows "until". */
export function expiryText(expiresAt: number): string {
  if (expiresAt >= NEVER) return 'it is revoked';
  return (expiresAt - Date.now() < SOON_MS ? moment : day).format(expiresAt);
}
