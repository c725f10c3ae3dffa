import type { PeerId } from '../../../../shared-kernel/ids';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { MailboxState } from '../../../../shared-kernel/relay/protocol';
import type { Conversations } from '../../chat/conversations';
import type { EventLog } from '../../chat/event-log';
import type { Identity } from '../../identity/identity';
import type { Timers } from '../../runtime/timers';
import type { Mailbox, RelayEngine } from '../engine/engine-contract';
import type { OwnLog } from '../own-log';
import type { MailProgress } from './mail-progress';

/** One conversation's mailbox on one relay. */
export interface MailRoute {
  conversationId: string;
  url: string;
  /** For a direct conversation, which this profile may not have heard of yet. */
  peerId?: PeerId;
}

export function routeIdOf({ conversationId, url }: MailRoute): string {
  return `${conversationId} ${url}`;
}

export interface MailPorts {
  engine: RelayEngine;
  records: Pick<Records, 'get-events' | 'get-events-about'>;
  identity: Identity;
  conversations: Conversations;
  events: Pick<EventLog, 'ingest' | 'changes$'>;
  timers: Timers;
}

/** One call at a mailbox that exists. Visits to a mailbox never overlap, so a visit alone changes its progress. */
export interface Visit {
  route: MailRoute;
  mailbox: Mailbox;
  /** As the relay last gave it. */
  state: MailboxState;
  /** As it was when the visit began. */
  own: OwnLog;
  progress: MailProgress;
  /** Changes `progress` at once, and resolves when that is saved. */
  save(change: Partial<MailProgress>): Promise<void>;
}
