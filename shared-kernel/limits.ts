export const KIB = 1024;
export const MIB = 1024 * KIB;
export const GIB = 1024 * MIB;

export const MAX_FILE_BYTES = 1024 * GIB;
/** Left free by files, so that messages can still be stored. */
export const DISK_RESERVE_BYTES = 16 * MIB;
/** Version 1 refuses a message that lists more. A larger folder goes as several. */
export const MAX_FILES_PER_MESSAGE = 10_000;
export const MAX_FILES_PER_FOLDER = 100_000;
export const MAX_MESSAGE_TEXT_BYTES = 64 * KIB;
export const MAX_MEMBERS_ONLINE = 32;
export const MAX_SIGNALING_FRAME_BYTES = 64 * KIB;
export const MAX_AUTO_DOWNLOAD_BYTES = 10 * MIB;
export const AUTO_DOWNLOAD_BYTES_PER_AUTHOR_HOUR = 256 * MIB;
/** Over all authors together. */
export const AUTO_DOWNLOAD_BYTES_PER_HOUR = 1 * GIB;
/** A sent file up to this size is copied into the profile; a larger one is served from where it is. */
export const MAX_COPIED_FILE_BYTES = 100 * MIB;
/** The largest file that a browser without OPFS keeps in memory. */
export const MAX_BROWSER_MEMORY_FILE_BYTES = 50 * MIB;

export const MAX_DISPLAY_NAME_LENGTH = 64;
export const MAX_ROOM_NAME_LENGTH = 80;
export const MAX_TOKEN_LENGTH = 512;
export const MAX_FILE_NAME_LENGTH = 1024;
export const MAX_FOLDER_DEPTH = 64;
/** Pixels on each side of an announced image or video. */
export const MAX_PREVIEW_DIMENSION = 65_535;
/** Characters of base64 in the thumbnail of one announce. */
export const MAX_THUMBNAIL_LENGTH = 24 * KIB;
export const MAX_REACTION_LENGTH = 32;
/** The content of one signed event: room for a folder of 10,000 files with long names. */
export const MAX_EVENT_CONTENT_LENGTH = 8 * MIB;
/** One event as it is sent. Its content is JSON inside JSON, so escaping can double that. */
export const MAX_SENT_EVENT_LENGTH = 2 * MAX_EVENT_CONTENT_LENGTH + 64 * KIB;
/** A person has one log for each time that they joined a conversation afresh. */
export const MAX_LOGS_PER_AUTHOR = 50;
/** With this many logs a room is full, and takes only a few more from each person who is connected. */
export const FULL_ROOM_LOGS = 1000;
export const FULL_ROOM_LOGS_PER_AUTHOR = 4;
export const MAX_LOGS_PER_CONVERSATION = 2000;
/** Different events that are kept for one `seq` of a forked log. Stored rivals are numbered by it, so it can't change. */
export const MAX_EVENTS_PER_SEQ = 64;

/** Files up to this size have their own places in the download queue, and are sent ahead of larger ones. */
export const SMALL_FILE_BYTES = 10 * MIB;
export const PIECE_BYTES = 256 * KIB;
/** How many pieces a sender reads at once. Each read costs system calls and a wait for a thread, whatever its size. */
export const PIECES_PER_RUN = 4;
export const MAX_LANE_CHUNK_BYTES = PIECES_PER_RUN * PIECE_BYTES;
export const CHUNK_BYTES = 64 * KIB;
export const CHANNEL_HIGH_WATER_BYTES = 1 * MIB;
export const CHANNEL_LOW_WATER_BYTES = 256 * KIB;
export const WATCHDOG_MS = 15_000;
export const MAX_PARALLEL_CONNECTIONS = 8;
export const MAX_PIECES_PER_REQUEST = 256;
export const MAX_OPEN_REQUESTS_PER_PEER = 1024;
/** Below this, a single chunk could outlast the receiver's watchdog. */
export const MIN_RATE_LIMIT_BYTES = 64 * KIB;
