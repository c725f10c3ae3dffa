import { MAX_FILES_PER_MESSAGE, MIB } from '../limits';

export const DGDTP_VERSION = 3;
export const MAX_FILE_COUNT = MAX_FILES_PER_MESSAGE;
/** Between two ends that can link. Their offer comes in pages, of at most this many characters in all. */
export const MAX_OFFERED_FILES = MAX_FILES_PER_MESSAGE;
export const MAX_OFFER_LENGTH = 64 * MIB;
/** So that a page of the deepest paths stays within a message's limit on values. */
export const OFFER_PAGE = 200;
export const ROOTS_PAGE = 2000;
/** Room for the longest list of files. */
export const MAX_MESSAGE_BYTES = 16 * MIB;
/** A Dropgate sender can be set to chunks of any size. With the write queue, this bounds a receiver's memory. */
export const MAX_CHUNK_BYTES = MIB;
export const MAX_UNACKED_CHUNKS = 32;
/** Deeper than a room's, since no chat shares the connection and a channel that runs dry loses time. */
export const HIGH_WATER_BYTES = 2 * MIB;
export const LOW_WATER_BYTES = MIB;
export const MAX_WRITE_QUEUE_DEPTH = 100;

export const CODE_ATTEMPTS = 4;
export const MAX_CONNECTION_ATTEMPTS = 10;
export const CONNECTION_RATE_WINDOW_MS = 10_000;

export const HANDSHAKE_TIMEOUT_MS = 10_000;
export const HEARTBEAT_MS = 5000;
export const HEALTH_CHECK_MS = 2000;
export const UNACKED_CHUNK_TIMEOUT_MS = 30_000;
export const END_ACK_TIMEOUT_MS = 15_000;
export const END_ACK_BACKOFF = 1.5;
export const END_ATTEMPTS = 3;
export const END_ACK_DELAYS_MS = [0, 100, 200];
export const CLOSE_GRACE_MS = 2000;

export const PREPARING_NOTICE_MS = 500;

export const REDIAL_MS = 3000;
export const MAX_REDIAL_MS = 30_000;
/** How long two Ferry ends wait for each other after a dropped connection. */
export const RESUME_WINDOW_MS = 10 * 60_000;
/** The same once they have linked, by the calendar, since either may then be closed meanwhile. */
export const LINK_RESUME_WINDOW_MS = 24 * 60 * 60_000;
