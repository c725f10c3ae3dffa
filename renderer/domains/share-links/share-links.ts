import type { Problem } from '../../../shared-kernel/errors/problem';
import type { Attachment } from '../../../shared-kernel/records';
import type { Live } from '../runtime/live';
import type { LinkedFile } from '../relay/engine/engine-contract';

/** A share link that this person has made. */
export interface SharedLink {
  id: string;
  name: string;
  size: number;
  /** The message and position of the file that it was made from. */
  messageId: string;
  position: number;
  /** While `revoking`, a relay that could not be reached still has the file. */
  status: 'uploading' | 'failed' | 'ready' | 'expired' | 'revoking' | 'revoked';
  sent: number;
  problem?: Problem;
  link?: string;
  /** The text to save as a file. */
  description?: string;
  expiresAt: number;
  /** It leads to the copy that is stored for the file's message. Revoking it has that copy uploaded anew. */
  sharesCopy: boolean;
}

export interface ShareLinks {
  /** Newest first. */
  shared$: Live<readonly SharedLink[]>;
  /** Starts the upload, which goes on after a restart, and gives the link's id. */
  create(file: Attachment, ttlSeconds: number): Promise<string>;
  /** When the copy that the relays hold for the file's message expires, if a link can use that copy. */
  storedUntil(file: Attachment): number | undefined;
  /** Makes a link that lasts until that date. It uploads the file only if the copy turns out to have gone. */
  createFromStored(file: Attachment, until: number): Promise<string>;
  retry(id: string): void;
  /** Also cancels an upload. */
  revoke(id: string): Promise<void>;

  /** Takes a link or a description. It asks the relay for the file's name, and for nothing large. */
  open(text: string): Promise<LinkedFile>;
  /** The `messageId` that its download has. It is the same for every link to one file, so a new one takes up what an expired one left. */
  transferOf(file: LinkedFile): string;
  /** Also resumes. */
  download(file: LinkedFile): Promise<void>;
}
