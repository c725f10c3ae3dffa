import type { StoredFile } from '../../../../shared-kernel/files/attachment-path';
import { CHUNK_HEADER_BYTES, encodeChunk } from '../../../../shared-kernel/wire/chunk-frame';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { CHUNK_BYTES, PIECE_BYTES, PIECES_PER_RUN } from '../../../../shared-kernel/limits';
import type { PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import type { PieceRange } from '../../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { RateLimiter } from '../../../../shared-kernel/scheduling/rate-limiter';
import { SendQueue } from '../../../../shared-kernel/scheduling/send-queue';
import type { ChunkChannel } from '../../network/ports';
import type { Timers } from '../../runtime/timers';
import type { Route } from '../file-view';
import { PATH_REFRESH_MS, routeOf } from '../peer/connection-route';
import type { DirectLanes, FileStore } from '../ports';

export interface Delivery {
  requestId: number;
  file: StoredFile;
  want: PeerMessageOf<'file-request'>['want'];
  urgent: boolean;
  signal: AbortSignal;
  onSent: (bytes: number, route: Route) => void;
}

/** The sending end of a pipe: answers one request, in order, within the upload limit. */
export type Outlet = (delivery: Delivery) => Promise<void>;

export function channelOutlet(
  connection: ChunkChannel,
  { store: { api }, limiter, timers }: { store: FileStore; limiter: RateLimiter; timers: Timers },
): Outlet {
  const queue = new SendQueue();
  // The queue sends one chunk at a time.
  const frame = new Uint8Array(CHUNK_HEADER_BYTES + CHUNK_BYTES);
  let known: { route: Promise<Route>; at: number } | undefined;
  return async ({ requestId, file, want, urgent, signal, onSent }) => {
    const now = timers.elapsed();
    if (!known || now - known.at > PATH_REFRESH_MS) known = { route: connection.path().then(routeOf), at: now };
    const way = await known.route;
    if ('hashes' in want) {
      return connection.sendChunk(encodeChunk(requestId, 0, await api['read-hashes']({ file, block: want.hashes })));
    }
    const send = async ([piece, end]: PieceRange): Promise<void> => {
      const length = (end - piece) * PIECE_BYTES;
      const bytes = await api['read-file-chunk']({ file, offset: piece * PIECE_BYTES, length });
      for (let at = 0; at < bytes.length && !signal.aborted; at += CHUNK_BYTES) {
        const chunk = bytes.subarray(at, at + CHUNK_BYTES);
        await limiter.wait(chunk.length);
        await connection.sendChunk(encodeChunk(requestId, (piece - want.pieces[0]) * PIECE_BYTES + at, chunk, frame));
        onSent(chunk.length, way);
      }
    };
    // Under a limit, a whole run could keep a player waiting for seconds.
    const perTurn = limiter.limited ? 1 : PIECES_PER_RUN;
    return queue.add({ range: want.pieces, fileSize: file.size, urgent, signal, perTurn, send });
  };
}

/** Each turn is a call to the engine, which at a high limit would cost more than the sending. */
const LIMITED_TURNS_A_SECOND = 20;

/** With no limit, a whole request is handed over at once; under one, in turns. */
export function laneOutlet(laneId: string, { api }: DirectLanes, limiter: RateLimiter): Outlet {
  const queue = new SendQueue();
  return async ({ requestId, file, want, urgent, signal, onSent }) => {
    if (!('pieces' in want)) throw new FerryError('protocol.lane-hashes');
    signal.addEventListener('abort', () => void api['lane-cancel']({ laneId, requestId }).catch(() => undefined));
    const send = async (range: PieceRange): Promise<void> => {
      await limiter.wait(bytesIn(file.size, [range]));
      if (signal.aborted) return;
      await api['lane-send']({ laneId, requestId, file, range, firstPiece: want.pieces[0], urgent });
      if (!signal.aborted) onSent(bytesIn(file.size, [range]), 'direct');
    };
    if (!limiter.limited) return send(want.pieces);
    const perTurn = Math.max(1, Math.floor(limiter.rate() / LIMITED_TURNS_A_SECOND / PIECE_BYTES));
    return queue.add({ range: want.pieces, fileSize: file.size, urgent, signal, perTurn, send });
  };
}
