import { CHUNK_HEADER_BYTES, readChunkHeader, type ChunkHeader } from '../../../shared-kernel/wire/chunk-frame';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MAX_LANE_CHUNK_BYTES } from '../../../shared-kernel/limits';

/** Finds the chunks in a byte stream, and passes their bytes on as they come, without copying. */
export class ChunkStream {
  private readonly headerBytes = new Uint8Array(CHUNK_HEADER_BYTES);
  private headerFilled = 0;
  /** What is still to come of the current chunk. */
  private rest: ChunkHeader | undefined;

  constructor(private readonly onBytes: (requestId: number, offset: number, bytes: Uint8Array) => void) {}

  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      const { rest } = this;
      const taken = Math.min(bytes.length - at, rest ? rest.length : CHUNK_HEADER_BYTES - this.headerFilled);
      const part = taken === bytes.length ? bytes : bytes.subarray(at, at + taken);
      at += taken;
      if (rest) {
        this.onBytes(rest.requestId, rest.offset, part);
        rest.offset += taken;
        rest.length -= taken;
      } else this.takeHeader(part);
      if (this.rest?.length === 0) this.rest = undefined;
    }
  }

  private takeHeader(part: Uint8Array): void {
    this.headerBytes.set(part, this.headerFilled);
    this.headerFilled = (this.headerFilled + part.length) % CHUNK_HEADER_BYTES;
    if (this.headerFilled > 0) return;
    this.rest = readChunkHeader(this.headerBytes);
    if (!this.rest || this.rest.length > MAX_LANE_CHUNK_BYTES) throw new FerryError('protocol.lane-frame');
  }
}
