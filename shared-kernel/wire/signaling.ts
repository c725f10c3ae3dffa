import * as z from 'zod';

export const SIGNALING_VERSION = 1;

const topic = z.string().regex(/^[0-9a-f]{64}$/);
/** The server's name for one socket. It is new at each connection and says nothing of who is behind it. */
const socketId = z.string().min(1).max(64);

export const iceServerSchema = z.object({
  urls: z.array(z.string().regex(/^(stun|stuns|turn|turns):/)).max(16),
  username: z.string().max(512).optional(),
  credential: z.string().max(512).optional(),
});
export type IceServer = z.infer<typeof iceServerSchema>;
const iceServers = z.array(iceServerSchema).max(16);

export const clientEnvelopeSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('hello'), v: z.int().positive(), token: z.string().max(512).optional() }),
  z.object({ type: z.literal('join'), topic }),
  z.object({ type: z.literal('leave'), topic }),
  z.object({ type: z.literal('signal'), topic, to: socketId, payload: z.string() }),
  // Pages can't see WebSocket pings, so a client checks the server with its own.
  z.object({ type: z.literal('ping') }),
]);
export type ClientEnvelope = z.infer<typeof clientEnvelopeSchema>;

export type SignalingErrorCode =
  'bad-frame' | 'unauthorized' | 'rate-limited' | 'room-full' | 'too-many-topics' | 'too-many-connections';

export const serverEnvelopeSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('welcome'), v: z.int().positive(), id: socketId, iceServers }),
  // Replaces the list from `welcome` before its TURN credentials expire.
  z.object({ type: z.literal('ice-servers'), iceServers }),
  // Everyone else in the topic. It may come again at any time, and then replaces what the client knew.
  z.object({ type: z.literal('joined'), topic, peers: z.array(socketId).max(1024) }),
  z.object({ type: z.literal('peer-joined'), topic, peer: socketId }),
  z.object({ type: z.literal('peer-left'), topic, peer: socketId }),
  z.object({ type: z.literal('signal'), topic, from: socketId, payload: z.string() }),
  z.object({ type: z.literal('pong') }),
  // `code` is a SignalingErrorCode, or one that a newer server has added.
  z.object({
    type: z.literal('error'),
    code: z.string().max(64),
    message: z.string().max(512),
    topic: topic.optional(),
  }),
]);
export type ServerEnvelope = z.infer<typeof serverEnvelopeSchema>;
