import * as z from 'zod';
import { FerryError } from '../errors/ferry-error';
import { MAX_TOKEN_LENGTH } from '../limits';
import { parseServerAddress } from '../addresses/server-address';
import { MAX_RELAY_URL_LENGTH, MAX_RELAYS } from './relay-limits';

function normalized(typed: string): string | undefined {
  try {
    const url = parseServerAddress(typed);
    return url.length <= MAX_RELAY_URL_LENGTH ? url : undefined;
  } catch {
    return undefined;
  }
}

/** Only the normal form passes, so that another person's address can hold no query, fragment or password. */
export const relayUrlSchema = z.string().refine((url) => normalized(url) === url);
export const relayUrlsSchema = z.array(relayUrlSchema).max(MAX_RELAYS);
/** Printable ASCII, since it travels in a header, and no comma, which separates tokens in a list. */
export const relayTokenSchema = z
  .string()
  .max(MAX_TOKEN_LENGTH)
  .regex(/^[!-+\--~]*$/);

/** The token is empty for a relay that this person may only read from. */
export const relayAccessSchema = z.object({ url: relayUrlSchema, token: relayTokenSchema });
export type RelayAccess = z.infer<typeof relayAccessSchema>;

/** A relay as it was typed into Settings. */
export function parseRelayAccess(typed: RelayAccess): RelayAccess {
  const [url, token] = [normalized(typed.url), typed.token.trim()];
  if (!url) throw new FerryError('bad-relay.address', { typed: typed.url.trim(), limit: MAX_RELAY_URL_LENGTH });
  if (!relayTokenSchema.safeParse(token).success) throw new FerryError('bad-relay.token');
  return { url, token };
}

export function hostOf(url: string): string {
  return new URL(url).host;
}
