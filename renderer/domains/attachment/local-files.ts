import type { Observable } from 'rxjs';
import type { Attachment, AttachmentChange, Conversation } from '../../../shared-kernel/records';
import type { Live } from '../runtime/live';
import type { Catalog } from './catalog';
import type { Files } from './files';

/** What the storage domain may see and do of the files on this computer. */
export interface LocalFiles extends Pick<Files, 'fetch' | 'watchMessage'> {
  readonly catalog: Pick<Catalog, 'find'>;
  /** Files that have just been sent or received. */
  readonly completed$: Observable<Attachment>;
  /** Files whose message or conversation has just been deleted. */
  readonly discarded$: Observable<readonly Attachment[]>;
  /** While the vault is locked, no file is fetched or served. */
  readonly locked$: Live<boolean>;
  setLocked(locked: boolean): void;
  update(file: Attachment, change: AttachmentChange): void;
  markUsed(file: Attachment): void;
  isBeingServed(file: Attachment): boolean;
  /** Asks the peers whether one of them has all of it just now. */
  isHeldElsewhere(file: Attachment): Promise<boolean>;
  /** Marks a complete file as lost if the store no longer has it. */
  checkPresence(file: Attachment): Promise<void>;
  /** Makes a file complete with no download, for when the store has just verified it. */
  markHeld(file: Attachment): void;
  discardMessage(messageId: string): Promise<void>;
  discardConversation(conversation: Conversation): Promise<void>;
}
