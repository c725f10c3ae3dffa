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

/** The progress of several files as one. It makes one pass, since a folder's card needs it four times a second. */
export function summarize(files: readonly Progress[]): Progress {
  const totals = { size: 0, received: 0, rate: 0 };
  const firstWith: Partial<Record<FileStatus, Progress>> = {};
  const [routes, sources] = [new Set<Route>(), new Set<PeerId>()];
  const uploads = new Map<PeerId, Progress['uploads'][number]>();
  let together: Flow | undefined;
  for (const file of files) {
    totals.size += file.size;
    totals.received += file.received;
    totals.rate += file.rate;
    firstWith[file.status] ??= file;
    together ??= file.together;
    for (const route of file.routes) routes.add(route);
    for (const source of file.sources) sources.add(source);
    for (const upload of file.uploads) {
      const { sent = 0, rate = 0 } = uploads.get(upload.peerId) ?? {};
      uploads.set(upload.peerId, { ...upload, sent: sent + upload.sent, rate: rate + upload.rate });
    }
  }
  const status = STATUS_PRECEDENCE.find((candidate) => firstWith[candidate]) ?? 'complete';
  return {
    status,
    ...totals,
    routes: [...routes],
    sources: [...sources],
    ...(files.length > 1 && together),
    problem: firstWith[status]?.problem,
    uploads: [...uploads.values()],
  };
}
