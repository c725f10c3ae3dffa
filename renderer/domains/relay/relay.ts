import type { Observable } from 'rxjs';
import type { Message } from '../../../shared-kernel/records';
import type { RelayAccess } from '../../../shared-kernel/relay/relay-address';
import type { Live } from '../runtime/live';

/** Where one of this person's messages stands with their relays. */
export interface Storage {
  /** Set once the message, and all of its files that are to be stored, can be fetched with this computer off. */
  until?: number;
  /** While files are on their way. */
  upload?: { sent: number; size: number };
  problem?: string;
  /** The problem will not pass by itself. */
  failed: boolean;
  /** Files that were not stored, such as those past the size set in Settings. */
  leftOut: number;
}

export interface Relays {
  /** How many uploads quitting would interrupt. */
  uploading$: Live<number>;
  /** Undefined while there is nothing to say. */
  watch(message: Message): Observable<Storage | undefined>;
  /** Also retries. */
  store(message: Message): Promise<void>;
  /** Stops its uploads, and deletes its files from the relays. */
  unstore(message: Message): Promise<void>;
  /** Tries a relay as it was typed, and says how much of the quota is in use. */
  test(relay: RelayAccess): Promise<{ used: number; quota: number }>;
}
