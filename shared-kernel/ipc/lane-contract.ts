import * as z from 'zod';
import type { Problem } from '../errors/problem';
import { storedFileSchema } from '../files/attachment-path';
import { hexSchema, idSchema } from '../ids';
import { pieceRangeSchema, type PieceSet } from '../pieces/piece-set';
import { udpOfferSchema, type UdpOffer } from '../wire/peer-messages';
import { takes, type Api } from './rpc';

export const MAX_STUN_SERVERS = 4;

const laneId = idSchema;
const requestId = z.uint32();
/** SHA-256 of the only certificate that the other end may present. */
const fingerprint = hexSchema(32);
const request = z.object({ laneId, requestId, file: storedFileSchema, range: pieceRangeSchema });
const address = z.union([z.ipv4(), z.ipv6()]);
const port = z.int().min(1).max(65_535);
const stunServer = z.object({ host: z.string().min(1).max(253), port });
const stun = z.array(stunServer).max(MAX_STUN_SERVERS);

export type StunServer = z.infer<typeof stunServer>;
/** `unavailable`: the lane's binaries won't load. `blocked`: no STUN server answered. */
export type UdpCheck = 'ok' | 'unavailable' | 'no-stun' | 'blocked';

/** A lane carries only pieces. What is asked, and whether it is allowed, is settled over the data channel. */
export const laneContract = {
  'lane-fingerprint': takes(z.void()).returns<string>(),
  /** Listens for one connection, on a port of its own, and gives that port. */
  'lane-listen': takes(z.object({ laneId, fingerprint })).returns<number>(),
  'lane-dial': takes(z.object({ laneId, fingerprint, address, port })).returns(),
  /** Makes our end of a UDP lane to the peer at `address`, and gives what that peer must be told. */
  'udp-bind': takes(z.object({ laneId, address, stun })).returns<UdpOffer>(),
  /** Given what the peer has told us, resolves when the lane is open. */
  'udp-punch': takes(z.object({ laneId, offer: udpOfferSchema })).returns(),
  'udp-check': takes(z.object({ stun })).returns<UdpCheck>(),
  /** Stores this request's pieces when they come. */
  'lane-expect': takes(request).returns(),
  /**
   * Sends `range`, which is part or all of a request that starts at `firstPiece`.
   * Resolves when it has been written to the socket, or the request has been cancelled.
   */
  'lane-send': takes(request.extend({ firstPiece: z.int().nonnegative(), urgent: z.boolean() })).returns(),
  'lane-cancel': takes(z.object({ laneId, requestId })).returns(),
  'lane-close': takes(z.object({ laneId })).returns(),
};
export type LaneApi = Api<typeof laneContract>;

export type LaneEvent =
  | { type: 'lane-open'; laneId: string }
  | { type: 'lane-closed'; laneId: string }
  /** Bytes that have arrived since the last such event, and the pieces that have been verified and stored. */
  | { type: 'lane-progress'; laneId: string; requestId: number; bytes: number; stored: PieceSet }
  | { type: 'lane-failed'; laneId: string; requestId: number; problem: Problem };
