import type { Problem } from '../../../shared-kernel/errors/problem';
import type { PeerId } from '../../../shared-kernel/ids';
import type { Attachment } from '../../../shared-kernel/records';

export type Route = 'direct' | 'webrtc' | 'turn' | 'relay';

export type FileStatus =
  /** Waits for a click. */
  | 'offered'
  | 'queued'
  | 'receiving'
  | 'paused'
  /** Nobody who has it can be reached. It goes on by itself when someone can. */
  | 'not-found'
  /** `problem` gives the figures. It goes on by itself when there is room. */
  | 'disk-full'
  | 'cancelled'
  | 'cancelled-by-sender'
  /** `problem` says why. */
  | 'failed'
  | 'complete'
  /** It was here, but has been changed, moved or deleted, so it is no longer served. It can be downloaded again. */
  | 'lost';

export interface Flow {
  /** Bytes a second, smoothed. */
  rate: number;
  routes: readonly Route[];
  /** The people whom it is coming from now. */
  sources: readonly PeerId[];
}

export interface Progress extends Flow {
  status: FileStatus;
  size: number;
  received: number;
  /** While it is being received: the flow of all its message's files. */
  together?: Flow;
  problem?: Problem;
  /** The people whom it is going to now. `sent` counts what they already had. */
  uploads: readonly { peerId: PeerId; sent: number; rate: number; route: Route }[];
}

export interface FileView extends Progress {
  attachment: Attachment;
}

/** One row of the transfers panel: a file, or all the files of a set. */
export interface TransferView extends Progress {
  key: string;
  conversationId: string;
  messageId: string;
  name: string;
  files: readonly Attachment[];
}

/** A message whose files are being read and hashed. It is sent when they all are. */
export interface Preparation {
  messageId: string;
  conversationId: string;
  name: string;
  fileCount: number;
  size: number;
  done: number;
}

export function isMoving({ status, uploads }: Progress): boolean {
  return uploads.length > 0 || status === 'receiving' || status === 'queued';
}

/** A set has the first of these that any of its files has. */
const STATUS_PRECEDENCE: readonly FileStatus[] = [
  'receiving',
  'queued',
  'disk-full',
  'not-found',
  'paused',
  'failed',
  'cancelled-by-sender',
  'cancelled',
  'lost',
  'offered',
];

/** The progress of several files as one. */
export function summarize(files: readonly Progress[]): Progress {
  const sum = (of: (file: Progress) => number): number => files.reduce((total, file) => total + of(file), 0);
  const statuses = new Set(files.map((file) => file.status));
  const status = STATUS_PRECEDENCE.find((candidate) => statuses.has(candidate)) ?? 'complete';
  const uploads = new Map<PeerId, Progress['uploads'][number]>();
  for (const upload of files.flatMap((file) => file.uploads)) {
    const { sent = 0, rate = 0 } = uploads.get(upload.peerId) ?? {};
    uploads.set(upload.peerId, { ...upload, sent: sent + upload.sent, rate: rate + upload.rate });
  }
  return {
    status,
    size: sum((file) => file.size),
    received: sum((file) => file.received),
    rate: sum((file) => file.rate),
    routes: [...new Set(files.flatMap((file) => file.routes))],
    sources: [...new Set(files.flatMap((file) => file.sources))],
    ...(files.length > 1 && files.find((file) => file.together)?.together),
    problem: files.find((file) => file.status === status)?.problem,
    uploads: [...uploads.values()],
  };
}
