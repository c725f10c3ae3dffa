import * as z from 'zod';
import { checksumsSchema, headsSchema, logIdSchema, signedEventSchema } from '../chat/chat-events';
import { hexSchema, idSchema, peerIdSchema } from '../ids';
import { MAX_EVENTS_PER_SEQ } from '../limits';
import { pieceRangeSchema, pieceSetSchema } from '../pieces/piece-set';
import { earlyMessageSchema, earlyWithdrawnSchema } from './early-messages';

export const PROTOCOL_VERSION = 1;
export const MAX_EVENTS_PER_BATCH = 200;
export const SEQS_PER_COMPARISON = 200;
/** Characters of a peer id that stand for it in `reached`. */
export const REACHED_ID_LENGTH = 8;

export type Capability = 'batch' | 'parallel' | 'direct-lane' | 'udp-lane' | 'shared-connection';

export const helloSchema = z.object({
  type: z.literal('hello'),
  v: z.int().positive(),
  capabilities: z.array(z.string().max(64)).max(64),
  peerId: peerIdSchema,
  signature: hexSchema(64),
});
export type Hello = z.infer<typeof helloSchema>;

/** One step of setting up an RTCPeerConnection. */
export const rtcSignalSchema = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['offer', 'answer']), sdp: z.string().max(16_384) }),
  z.object({
    type: z.literal('candidate'),
    candidate: z.object({
      candidate: z.string().max(1024),
      sdpMid: z.string().max(64).nullish(),
      sdpMLineIndex: z.int().nullish(),
    }),
  }),
]);
export type RtcSignal = z.infer<typeof rtcSignalSchema>;

/** What members say through the server, sealed. `session` is new each time that an app joins the room. */
export const sealedSignalSchema = z.discriminatedUnion('type', [
  /** `peerId` is only a claim, from an app with `shared-connection`: it says which connection to ask for a link on. */
  z.object({ type: z.literal('here'), session: idSchema, reply: z.boolean(), peerId: peerIdSchema.optional() }),
  /** The sender can open no more connections for now. */
  z.object({ type: z.literal('full'), session: idSchema }),
  z.object({ type: z.literal('rtc'), session: idSchema, connection: idSchema, signal: rtcSignalSchema }),
]);
export type SealedSignal = z.infer<typeof sealedSignalSchema>;

const conversationId = idSchema;
const fileId = idSchema;
const requestId = z.uint32();
const port = z.int().min(1).max(65_535);

/** One end of a UDP lane: its one-time X25519 key, and its port outside and inside its NAT. It can name no host. */
export const udpOfferSchema = z.object({ key: hexSchema(32), ports: z.array(port).min(1).max(2) });
export type UdpOffer = z.infer<typeof udpOfferSchema>;

/** What peers say on the chat channel after `hello`. A message of any other type is ignored. */
export const peerMessageSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('ping') }),
  z.object({ type: z.literal('bye') }),

  z.object({
    type: z.literal('heads'),
    conversationId,
    heads: headsSchema,
    /** Version 1 sends neither these nor its wall clock. */
    checksums: checksumsSchema.optional(),
    now: z.int().nonnegative().optional(),
    /** It can now give events that it held back, so earlier comparisons count for nothing. */
    afresh: z.boolean().optional(),
  }),
  /** Asks for the events that have none of these digests, in the stretch of a log that ends at `to`. */
  z.object({
    type: z.literal('compare'),
    conversationId,
    logId: logIdSchema,
    to: z.uint32(),
    digests: z.array(hexSchema(16)).max(SEQS_PER_COMPARISON * MAX_EVENTS_PER_SEQ),
  }),
  z.object({ type: z.literal('pull'), conversationId, heads: headsSchema }),
  z.object({
    type: z.literal('events'),
    conversationId,
    events: z.array(signedEventSchema).max(MAX_EVENTS_PER_BATCH),
    /** This is the answer to a `pull` or a `compare`. */
    pulled: z.boolean(),
    /** On a new event: the members to whom its author is sending it. */
    reached: z.array(z.string().length(REACHED_ID_LENGTH)).max(256).optional().catch(undefined),
  }),
  z.object({ type: z.literal('typing'), conversationId }),
  earlyMessageSchema,
  earlyWithdrawnSchema,

  z.object({
    type: z.literal('file-request'),
    requestId,
    fileId,
    /** The pipe that the chunks are to come by: a lane, an extra connection, or if absent this connection. */
    pipe: idSchema.optional(),
    want: z.union([z.object({ pieces: pieceRangeSchema }), z.object({ hashes: z.int().nonnegative() })]),
    /** A player is waiting for these pieces. */
    urgent: z.boolean().optional(),
    /** Bytes that the asker already has, for the sender's display. */
    held: z.int().nonnegative(),
  }),
  /** From the asker: it no longer wants this request. From the holder, with no `requestId`: it has stopped the file. */
  z.object({ type: z.literal('file-cancel'), fileId, requestId: requestId.optional() }),
  z.object({ type: z.literal('file-not-found'), requestId, fileId, have: pieceSetSchema }),
  /** Asks whether a peer has all of a file, before the asker frees its own copy. The answer is `file-have`. */
  z.object({ type: z.literal('file-query'), fileId }),
  /** Tells a peer that was given `file-not-found` what there is now. */
  z.object({ type: z.literal('file-have'), fileId, have: pieceSetSchema }),

  z.object({ type: z.literal('pipe-signal'), pipe: idSchema, signal: rtcSignalSchema }),
  z.object({ type: z.literal('pipe-close'), pipe: idSchema }),
  /** The asker wants a lane. With `port`, it is listening itself because it could not dial. */
  z.object({ type: z.literal('lane-request'), pipe: idSchema, fingerprint: hexSchema(32), port: port.optional() }),
  z.object({ type: z.literal('lane-listening'), pipe: idSchema, fingerprint: hexSchema(32), port }),
  z.object({ type: z.literal('udp-request'), pipe: idSchema, offer: udpOfferSchema }),
  z.object({ type: z.literal('udp-ready'), pipe: idSchema, offer: udpOfferSchema }),
]);
export type PeerMessage = z.infer<typeof peerMessageSchema>;
export type PeerMessageOf<T extends PeerMessage['type']> = Extract<PeerMessage, { type: T }>;
