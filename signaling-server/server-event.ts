import type { SignalingErrorCode } from '../shared-kernel/wire/signaling';

export type DropReason = SignalingErrorCode | 'slow-reader' | 'silent' | 'no-hello';

/** What the server reports, for logs and metrics. No event can carry a topic or a payload. */
export type ServerEvent =
  | { type: 'connected'; address: string }
  | { type: 'disconnected'; address: string; reason: DropReason | 'closed' }
  | { type: 'refused'; address: string; code: SignalingErrorCode }
  | { type: 'relayed'; bytes: number }
  | { type: 'fault'; error: Error };
