import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { ChunkStream } from '../node-platform/file-engine/lane/chunk-stream';
import { loadNative } from '../node-platform/file-engine/lane/udp/native';
import { RecordOpener, RecordSealer, sealedLength } from '../node-platform/file-engine/lane/udp/records';
import { mappedPortIn } from '../node-platform/file-engine/lane/udp/stun';
import wire from '../fixtures/v1/wire.json';
import { eraseLocation, hasLocation } from '../renderer/ui/media/location/photo-location';
import { exifBlock, jpegSegment, withJpegExif } from '../renderer/ui/media/testing/exif';
import { CHUNK_HEADER_BYTES, readChunkHeader, writeChunkHeader } from '../shared-kernel/wire/chunk-frame';
import { joinBytes, pack, unpack } from '../shared-kernel/dgdtp/binary-pack';
import { Frames } from '../shared-kernel/dgdtp/frames';
import { parseMessage } from '../shared-kernel/dgdtp/messages';
import { isBlockOf } from '../shared-kernel/pieces/merkle';
import { decodeFragment, encodeFragment } from '../shared-kernel/relay/fragment';
import { framed, readFrames } from '../shared-kernel/relay/frames';
import { cut, mutateBytes, mutateValue, pick, type Random } from './mutations';
import { target, type Target } from './run-target';

function mutationsOf(...hex: string[]): (random: Random) => Uint8Array {
  return (random) => mutateBytes(random, hexToBytes(pick(random, hex)));
}

function laneBytes(parts: Uint8Array[]): string[] {
  const seen: string[] = [];
  const stream = new ChunkStream((id, offset, bytes) =>
    bytes.forEach((byte, at) => seen.push(`${id} ${offset + at} ${byte}`)),
  );
  for (const part of parts) stream.push(part);
  return seen;
}

const STUN_REQUEST = `000100002112a442${'ab'.repeat(12)}`;
const STUN_ANSWER = `01010014${STUN_REQUEST.slice(8)}8022000361626300002000080001a147e112a643`;
const DGDTP_FRAMES = wire.dgdtp.map(({ frame }) => frame);
const PHOTOS = [
  withJpegExif(Buffer.from('ffd8ffda0102ffd9', 'hex'), exifBlock()),
  Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n\0\0\0\x8ceXIf', 'latin1'),
    exifBlock({ little: true }),
    Buffer.alloc(4),
  ]),
  jpegSegment(Buffer.from('<a exif:GPSLatitude="48,30N"><exif:GPSLongitude>2,15E</exif:GPSLongitude></a>')),
];

export const binaryTargets: Record<string, Target> = {
  'chunk-frame': target({
    invariant: 'A header that is read is written back as the same bytes.',
    generate: mutationsOf(wire.chunkFrame),
    check(bytes) {
      const header = readChunkHeader(bytes);
      if (!header) return false;
      const written = new Uint8Array(CHUNK_HEADER_BYTES);
      writeChunkHeader(written, header);
      assert.deepEqual(written, bytes.subarray(0, CHUNK_HEADER_BYTES));
      return true;
    },
  }),
  'lane-frames': target({
    invariant: 'The same bytes reach the same offsets, however the stream is cut.',
    generate: mutationsOf(wire.chunkFrame.repeat(3)),
    check(bytes, random) {
      const whole = laneBytes([bytes]);
      assert.doesNotThrow(() => assert.deepEqual(laneBytes(cut(random, bytes)), whole));
      return true;
    },
  }),
  'lane-records': target({
    invariant: 'Nothing comes out but the start of what was sealed.',
    generate: (random) => pick(random, [1, 300, 20_000]),
    async check(length, random) {
      const { sodium } = await loadNative();
      const [key, plain] = [new Uint8Array(32), Buffer.alloc(length, 'ferry')];
      const sealer = new RecordSealer(sodium, key);
      const sealed = Buffer.concat([sealer.header, sealer.seal(plain, Buffer.alloc(sealedLength(length)))]);
      let at = 0;
      const opener = new RecordOpener(sodium, key, (bytes) =>
        assert.ok(plain.subarray(at, (at += bytes.length)).equals(bytes)),
      );
      for (const part of cut(random, mutateBytes(random, sealed))) opener.push(part);
      return at > 0;
    },
  }),
  'stun-answer': target({
    invariant: 'A port is a valid one, and comes only from an answer to our own request.',
    generate: mutationsOf(STUN_ANSWER),
    check(bytes) {
      const port = mappedPortIn(Buffer.from(bytes), Buffer.from(STUN_REQUEST, 'hex'));
      if (port === undefined) return false;
      assert.ok(port > 0 && port <= 65_535);
      assert.equal(bytesToHex(bytes.subarray(4, 20)), STUN_REQUEST.slice(8));
      return true;
    },
  }),
  'relay-frames': target({
    invariant: 'The frames that are read make up the stream exactly, however it is cut.',
    generate: mutationsOf(wire.relayFrames),
    async check(bytes, random) {
      const frames = [];
      for await (const frame of readFrames(Readable.from(cut(random, bytes)))) frames.push(frame);
      assert.deepEqual(joinBytes(frames.map((frame) => framed([frame]))), bytes);
      return true;
    },
  }),
  fragment: target({
    invariant: 'A fragment has one encoding.',
    generate: mutationsOf(...wire.fragments),
    check(bytes) {
      const fragment = decodeFragment(bytes);
      if (fragment) assert.deepEqual(encodeFragment(fragment), bytes);
      return fragment !== undefined;
    },
  }),
  'hash-block': target({
    invariant: 'Only the true block passes.',
    generate: mutationsOf(wire.hashBlock.bytes),
    check(bytes) {
      const passes = isBlockOf(wire.hashBlock, wire.hashBlock.block, bytes);
      assert.equal(passes, bytesToHex(bytes) === wire.hashBlock.bytes);
      return passes;
    },
  }),
  'binary-pack': target({
    invariant: 'Nothing outside the given bytes is read.',
    generate: mutationsOf(...DGDTP_FRAMES),
    check(bytes) {
      const value = unpack(bytes);
      const surrounded = joinBytes([Uint8Array.of(255), bytes, new Uint8Array(8).fill(255)]);
      assert.doesNotThrow(() => assert.deepEqual(unpack(surrounded.subarray(1, -8)), value));
      return true;
    },
  }),
  'dgdtp-frames': target({
    invariant: 'A message in fragments is read as it is when whole, and damaged fragments are at worst refused.',
    generate: mutationsOf(...DGDTP_FRAMES),
    check(bytes, random) {
      const parts = cut(random, bytes).filter((part) => part.length > 0);
      const fragments = parts.map((data, n) => pack({ __peerData: 1, n, total: parts.length, data }));
      const read = (all: Uint8Array[], frames = new Frames(65_536)): unknown =>
        all.map((frame) => frames.decode(frame)).at(-1);
      if (random(2)) return read(fragments.map((one) => (random(3) ? one : mutateBytes(random, one)))) !== undefined;
      const message = read(fragments);
      assert.deepEqual(message, bytes.length > 0 ? parseMessage(unpack(bytes)) : undefined);
      return message !== undefined;
    },
  }),
  'dgdtp-message': target({
    invariant: 'A message that is accepted can be sent on, and is accepted again.',
    generate: (random) => mutateValue(random, pick(random, wire.dgdtp).means),
    check(value) {
      const message = parseMessage(value);
      // The only number that need not be a count is the other end's version, which is never sent on.
      if (message && message.t !== 'hello')
        assert.doesNotThrow(() => assert.equal(parseMessage(unpack(pack(message)))?.t, message.t));
      return message !== undefined;
    },
  }),
  'photo-location': target({
    invariant: 'After erasing there is no location, and a photo that had none is untouched.',
    generate: (random) => mutateBytes(random, pick(random, PHOTOS)),
    check(photo) {
      const [located, erased] = [hasLocation(photo), photo.slice()];
      eraseLocation(erased);
      assert.equal(hasLocation(erased), false);
      if (!located) assert.deepEqual(erased, photo);
      return located;
    },
  }),
};
