const FILE_CHUNK = 1;
export const CHUNK_HEADER_BYTES = 13;

/** `offset` counts from the start of the request. */
export interface ChunkHeader {
  requestId: number;
  offset: number;
  length: number;
}

/** Type, request, offset and length, big-endian: the same on a data channel and on a lane. */
export function writeChunkHeader(into: Uint8Array, { requestId, offset, length }: ChunkHeader): void {
  const view = new DataView(into.buffer, into.byteOffset, CHUNK_HEADER_BYTES);
  view.setUint8(0, FILE_CHUNK);
  view.setUint32(1, requestId);
  view.setUint32(5, offset);
  view.setUint32(9, length);
}

export function readChunkHeader(bytes: Uint8Array): ChunkHeader | undefined {
  if (bytes.length < CHUNK_HEADER_BYTES || bytes[0] !== FILE_CHUNK) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, CHUNK_HEADER_BYTES);
  return { requestId: view.getUint32(1), offset: view.getUint32(5), length: view.getUint32(9) };
}

/** Gives the start of `into`, or else a new buffer. */
export function encodeChunk(
  requestId: number,
  offset: number,
  payload: Uint8Array,
  into?: Uint8Array<ArrayBuffer>,
): Uint8Array<ArrayBuffer> {
  const length = CHUNK_HEADER_BYTES + payload.length;
  const frame = into?.subarray(0, length) ?? new Uint8Array(length);
  writeChunkHeader(frame, { requestId, offset, length: payload.length });
  frame.set(payload, CHUNK_HEADER_BYTES);
  return frame;
}
