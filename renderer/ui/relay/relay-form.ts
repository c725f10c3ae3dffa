import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MIB } from '../../../shared-kernel/limits';
import { parseRelayAccess, type RelayAccess } from '../../../shared-kernel/relay/relay-address';
import type { Settings } from '../../domains/ferry';
import { readNumber } from '../typed-number';

type RelaySettings = Pick<Settings, 'relays' | 'relayAutoBytes'>;

/** The relay settings as they are typed. There is always a row to type in. */
export interface RelayForm {
  rows: readonly RelayAccess[];
  autoMiB: string;
}

export const BLANK_RELAY: RelayAccess = { url: '', token: '' };

export function relayFormOf({ relays, relayAutoBytes }: RelaySettings): RelayForm {
  return {
    rows: relays.length > 0 ? relays : [BLANK_RELAY],
    autoMiB: String(Number((relayAutoBytes / MIB).toFixed(4))),
  };
}

/** Only what differs from `before`. */
export function relayChangesOf({ rows, autoMiB }: RelayForm, before: RelaySettings): Partial<RelaySettings> {
  const typed = rows.filter(({ url }) => url.trim()).map(parseRelayAccess);
  const relays = [...new Map(typed.map((relay) => [relay.url, relay])).values()];
  const relayAutoBytes = Math.round(readNumber(autoMiB) * MIB);
  if (!Number.isSafeInteger(relayAutoBytes)) {
    throw new FerryError('bad-limit.relay-files');
  }
  return {
    ...(JSON.stringify(relays) !== JSON.stringify(before.relays) && { relays }),
    ...(relayAutoBytes !== before.relayAutoBytes && { relayAutoBytes }),
  };
}
