import type { Heads } from '../../../shared-kernel/chat/chat-events';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Conversation } from '../../../shared-kernel/records';
import { ownSeq } from '../chat/conversation-state';
import { logIdOf } from '../chat/signed-events';

/**
 * The log that this profile is writing in a conversation, at one moment. Erasing the conversation and
 * joining again begins another, so a `seq` means something only beside its `log`. It also grows when a restored profile
 * takes back events that it had lost, so holding an event never implies having posted it.
 */
export interface OwnLog {
  log: string;
  logId: string;
  /** Its last event. */
  seq: number;
  /** How far some member has acknowledged it over a link. */
  deliveredSeq: number;
}

export function ownLogOf(conversation: Conversation, me: PeerId): OwnLog {
  const { log, deliveredSeq } = conversation;
  return { log, logId: logIdOf({ author: me, log }), seq: ownSeq(conversation, me), deliveredSeq };
}

/** Every log that this person has written there, the present one included. */
export function ownHeadsOf({ heads }: Conversation, me: PeerId): Heads {
  return Object.fromEntries(Object.entries(heads).filter(([logId]) => logId.startsWith(me)));
}
