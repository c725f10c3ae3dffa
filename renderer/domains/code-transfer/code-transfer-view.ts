import type { Route } from '../attachment/file-view';
import type { PickedFolder } from '../attachment/picked';
import type { Problem } from '../../../shared-kernel/errors/problem';
import { isEnding, type Ending, type Role } from './ending';
import type { FolderShape, OfferedFile } from './offer';

export type CodeStage =
  /** A sender waits for a receiver; a receiver is reaching the sender. */
  | { status: 'waiting' }
  /** The sender's code is not known to the server just now. */
  | { status: 'offline' }
  /** The receiver is looking at the names and sizes. */
  | { status: 'deciding' }
  /** It has been accepted, and the sender has yet to read all of the files. */
  | { status: 'preparing' }
  | { status: 'moving' }
  /** This computer's vault is locked. */
  | { status: 'locked' }
  | { status: 'reconnecting' }
  /** It goes on by itself when there is room. */
  | { status: 'disk-full'; problem: Problem }
  | { status: 'finishing' }
  | Ending;

export type Health = 'good' | 'slow' | 'unstable';

export interface CodeTransferView {
  /** Also the `messageId` of the files that it has received. */
  id: string;
  role: Role;
  code: string;
  /** Where the other end finds the code. */
  servers: readonly string[];
  /** The code is held by this computer's own server. */
  hosted: boolean;
  /** What a sender's folders have that can't be sent. */
  skipped?: PickedFolder['skipped'];
  stage: CodeStage;
  /** Empty until the sender has named them. */
  files: readonly OfferedFile[];
  shape?: FolderShape;
  size: number;
  done: number;
  /** Bytes that the sender has read, for as long as it is reading. */
  prepared?: number;
  /** Bytes a second, smoothed. */
  rate: number;
  route?: Route;
  health?: Health;
  /** Only between two Ferry ends, which also check each file and can resume. */
  phrase?: string;
  /** It goes on after either app is closed and opened again. */
  lasting?: boolean;
  /** The receiver can't take folders, and gets their files side by side. */
  flattened?: boolean;
}

export function isUnderWay({ stage }: CodeTransferView): boolean {
  return !isEnding(stage);
}
