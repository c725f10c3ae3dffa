import { filter, Observable, type Subscriber } from 'rxjs';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import { CHUNK_HEADER_BYTES, readChunkHeader } from '../../../../shared-kernel/wire/chunk-frame';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { blockLength } from '../../../../shared-kernel/pieces/merkle';
import type { PeerMessageOf } from '../../../../shared-kernel/wire/peer-messages';
import { PieceAssembler } from '../../../../shared-kernel/pieces/piece-assembler';
import { PieceBuffers } from '../../../../shared-kernel/pieces/piece-buffers';
import { count, NO_PIECES, span } from '../../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { Attachment } from '../../../../shared-kernel/records';
import type { ChunkChannel } from '../../network/ports';
import type { DirectLanes, FetchProgress, FileStore } from '../ports';

const buffers = new PieceBuffers(16);

export interface Expectation {
  requestId: number;
  file: Attachment;
  want: PeerMessageOf<'file-request'>['want'];
  /** To be called when the answer can be received. */
  ask: () => void;
}

/** The receiving end of a pipe: takes one request's chunks to the store, and completes when all are stored. */
export type Inlet = (expectation: Expectation) => Observable<FetchProgress>;

export function channelInlet(connection: ChunkChannel, { api }: FileStore): Inlet {
  const expected = new Map<number, { assembler: PieceAssembler; subscriber: Subscriber<FetchProgress> }>();
  connection.chunks$.subscribe((frame) => {
    const header = readChunkHeader(frame);
    const request = header && expected.get(header.requestId);
    if (!request) return;
    const payload = frame.subarray(CHUNK_HEADER_BYTES);
    try {
      if (payload.length !== header.length) throw new FerryError('protocol.chunk-length');
      request.assembler.push(header.offset, payload);
      request.subscriber.next({ bytes: payload.length, stored: NO_PIECES });
    } catch (error) {
      request.subscriber.error(error);
    }
  });
  return ({ requestId, file: attachment, want, ask }) =>
    new Observable((subscriber) => {
      const file = storedFileOf(attachment);
      let unstored = 'pieces' in want ? count([want.pieces]) : 1;
      const store = async (index: number, bytes: Uint8Array<ArrayBuffer>): Promise<void> => {
        if ('hashes' in want) await api['write-hashes']({ file, block: want.hashes, bytes });
        else {
          const piece = want.pieces[0] + index;
          await api['write-piece']({ file, piece, bytes });
          buffers.giveBack(bytes);
          subscriber.next({ bytes: 0, stored: span(piece, piece + 1) });
        }
        if (--unstored === 0) subscriber.complete();
      };
      const assembler = new PieceAssembler(
        'pieces' in want ? bytesIn(file.size, [want.pieces]) : blockLength(file, want.hashes),
        (length) => buffers.take(length),
        (index, bytes) => void store(index, bytes).catch((error: unknown) => subscriber.error(error)),
      );
      expected.set(requestId, { assembler, subscriber });
      ask();
      return () => expected.delete(requestId);
    });
}

/** The bytes stay in Electron's side, which reports what it has stored. */
export function laneInlet(laneId: string, { api, events$ }: DirectLanes): Inlet {
  return ({ requestId, file, want, ask }) =>
    new Observable((subscriber) => {
      if (!('pieces' in want)) throw new FerryError('protocol.lane-hashes');
      let unstored = count([want.pieces]);
      subscriber.add(
        events$
          .pipe(filter((event) => 'requestId' in event && event.requestId === requestId && event.laneId === laneId))
          .subscribe((event) => {
            if (event.type === 'lane-failed') return subscriber.error(new FerryError(event.problem));
            if (event.type !== 'lane-progress') return;
            unstored -= count(event.stored);
            subscriber.next({ bytes: event.bytes, stored: event.stored });
            if (unstored === 0) subscriber.complete();
          }),
      );
      api['lane-expect']({ laneId, requestId, file: storedFileOf(file), range: want.pieces }).then(
        () => !subscriber.closed && ask(),
        (error: unknown) => subscriber.error(error),
      );
      return () => unstored > 0 && void api['lane-cancel']({ laneId, requestId }).catch(() => undefined);
    });
}
