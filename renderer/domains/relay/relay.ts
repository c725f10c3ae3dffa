import type { Observable } from 'rxjs';
import type { Problem } from '../../../shared-kernel/errors/problem';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Message } from '../../../shared-kernel/records';
import type { RelayAccess } from '../../../shared-kernel/relay/relay-address';
import type { Live } from '../runtime/live';

/** Where one of this person's messages stands with the relays. */
export interface Deposit {
  /** Set once the message, and all of its files that are to be stored, can be fetched with this computer off. */
  until?: number;
  /** The relay is of version 1, which drops letters before `until` if the mailbox fills up. */
  mayDrop: boolean;
  /** Every recipient has confirmed by mail that they have it, so it is no longer kept for them. */
  collected: boolean;
  /** While files are on their way. */
  upload?: { sent: number; size: number };
  problem?: Problem;
  /** The problem will not pass by itself. */
  failed: boolean;
  /** Files that were not stored, such as those past the size set in Settings. */
  leftOut: number;
}

/** A relay at a private address, which is not contacted unless this person agrees. */
export interface RelayQuestion {
  conversationId: string;
  url: string;
  /** Absent if the invite named it. */
  namedBy?: PeerId;
}

export interface Relays {
  /** How many uploads quitting would interrupt. */
  uploading$: Live<number>;
  /** Undefined while there is nothing to say. */
  watch(message: Message): Observable<Deposit | undefined>;
  /** Also retries. */
  store(message: Message): Promise<void>;
  /** Stops its uploads, and deletes its files from the relays. */
  unstore(message: Message): Promise<void>;
  /** Tries a relay as it was typed, and says how much of the quota is in use. */
  test(relay: RelayAccess): Promise<{ used: number; quota: number }>;

  questions$: Live<readonly RelayQuestion[]>;
  answers$: Live<readonly { url: string; agreed: boolean }[]>;
  /** Holds for every conversation. Undefined forgets the answer, so that it is asked again. */
  answer(url: string, agreed: boolean | undefined): Promise<void>;
}
