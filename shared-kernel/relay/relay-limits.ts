import { GIB, KIB, MIB } from '../limits';

/** For one person, or in one invite. */
export const MAX_RELAYS = 4;
/** Of those that other people name: in one conversation, and in all of them together. */
export const MAX_RELAYS_PER_CONVERSATION = 16;
export const MAX_OTHERS_RELAYS = 32;
export const MAX_RELAY_URL_LENGTH = 128;
export const DEFAULT_AUTO_STORE_BYTES = 1 * GIB;
/** How long a relay is asked to keep a message and its files. */
export const STORE_SECONDS = 14 * 24 * 3600;

/** Of plaintext. */
export const MAX_LEAF_BYTES = 512 * KIB;
export const MAX_FRAGMENT_BYTES = MAX_LEAF_BYTES + 64;
export const MAX_FAN_OUT = 4096;
export const MAX_TREE_DEPTH = 8;
/** In one request. */
export const MAX_BATCH_FRAGMENTS = 256;
export const MAX_BATCH_BYTES = 4 * MIB;

/** Past this, a mailbox refuses new letters, unless the relay's operator sets another size. */
export const MAX_MAILBOX_BYTES = 64 * MIB;
/** Room for the largest event. */
export const MAX_LETTER_BYTES = 26 * MIB;

/** A larger file is shared as a link only after asking. */
export const SOFT_LINK_BYTES = 1 * GIB;
/** Unless the relay's operator sets another. */
export const HARD_LINK_BYTES = 5 * GIB;
/** What fits a QR code that a phone can read from a screen. */
export const MAX_LINK_LENGTH = 1002;
export const MAX_DESCRIPTION_BYTES = 4 * MIB;
