import type { Observable } from 'rxjs';
import type { PeerId } from '../../shared-kernel/ids';
import type { AppStatus } from './app-status';
import type { Files } from './attachment/files';
import type { Chat, Rooms } from './chat/chat';
import type { Codes } from './code-transfer/code-service';
import type { Exports } from './export/exports';
import type { Relays } from './relay/relay';
import type { Live } from './runtime/live';
import type { Settings } from './settings/settings';
import type { ShareLinks } from './share-links/share-links';
import type { StorageService } from './storage/storage-service';

// This file is the interface's only way into the domains. Besides `Ferry`, it gets view types and pure functions.
export type { AppStatus } from './app-status';
export {
  summarize,
  type FileStatus,
  type FileView,
  type Progress,
  type Route,
  type TransferView,
} from './attachment/file-view';
export { SENT_BY_CODE } from './attachment/attachment-row';
export { isMoving } from './attachment/file-view';
export type { Files, OutgoingFile } from './attachment/files';
export type { PickedFile, PickedFolder } from './attachment/picked';
export type { Chat, ConversationView, Draft, MemberView, ShownMessage, Timeline, TimelineState } from './chat/chat';
export { ownSeq } from './chat/conversation-state';
export { deliveryOf } from './chat/delivery';
export { isUnderWay, type CodeStage, type CodeTransferView, type Health } from './code-transfer/code-transfer-view';
export { treeOf, type FileTree, type NamedFile } from './export/file-tree';
export type { ConnectionReport, RoomStatus } from './network/connection-status';
export type { LinkedFile } from './relay/engine/engine-contract';
export type { Deposit } from './relay/relay';
export type { Live } from './runtime/live';
export type { Log } from './runtime/log';
export type { Settings } from './settings/settings';
export type { SharedLink } from './share-links/share-links';
export type { UnclaimedFile } from './storage/unclaimed-files';
export type { ConversationUsage } from './storage/usage';
export type { VaultControl } from './storage/vault-control';

/** All that the interface can see and do. Failures reject with a FerryError, for the interface to put into words. */
export interface Ferry {
  me: { id: PeerId; fingerprint: string };
  settings$: Live<Settings>;
  updateSettings(change: Partial<Settings>): Promise<void>;
  rooms: Rooms;
  chat: Chat;
  files: Files;
  relays: Relays;
  links: ShareLinks;
  storage: StorageService;
  codes: Codes;
  exports: Exports;
  status$: Observable<AppStatus>;
}
