import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { UdxSocket } from 'udx-native';

export const TOKEN_BYTES = 16;
const CHALLENGE_BYTES = 16;
const DATAGRAM_BYTES = 1 + TOKEN_BYTES + CHALLENGE_BYTES;
/** A STUN message starts with 0 or 1, and a udx packet with 255. */
const KIND = { probe: 0xf0, answer: 0xf1 };
const PROBE_EVERY_MS = 200;
const ROUNDS = 20;
/** The two that the peer names, and two that its probes turn out to come from. */
const MAX_PORTS = 4;
/** Probes and answers together, whatever the peer says or sends. */
export const MAX_DATAGRAMS = 100;

export interface PunchOptions {
  /** Where ICE has reached the peer. Nothing is sent to any other host. */
  host: string;
  ports: readonly number[];
  tokens: { inward: Uint8Array; outward: Uint8Array };
  signal: AbortSignal;
}

/**
 * Opens a way through both NATs by probing from both ends. Gives the port that has answered, or undefined if none does.
 * Each port gets a random challenge of its own, so a peer can't vouch for a port at which it does not receive.
 * The peer's probes are answered until the socket closes, since an answer may have been lost.
 */
export function punch(socket: UdxSocket, { host, ports, tokens, signal }: PunchOptions): Promise<number | undefined> {
  const challenges = new Map(ports.map((port) => [port, randomBytes(CHALLENGE_BYTES)]));
  let sent = 0;
  const send = (kind: number, challenge: Uint8Array, port: number): void => {
    if (sent++ < MAX_DATAGRAMS) socket.trySend(Buffer.concat([Buffer.of(kind), tokens.outward, challenge]), port, host);
  };
  const probeAll = (): void => challenges.forEach((challenge, port) => send(KIND.probe, challenge, port));

  return new Promise((resolve) => {
    let rounds = 1;
    let probing = true;
    const timer = setInterval(() => (rounds++ < ROUNDS ? probeAll() : end()), PROBE_EVERY_MS);
    const end = (port?: number): void => {
      probing = false;
      clearInterval(timer);
      resolve(port);
    };
    signal.addEventListener('abort', () => end());
    socket.on('message', (bytes, from) => {
      if (from.host !== host || from.port === 0 || bytes.length !== DATAGRAM_BYTES) return;
      if (!timingSafeEqual(bytes.subarray(1, 1 + TOKEN_BYTES), tokens.inward)) return;
      const challenge = bytes.subarray(1 + TOKEN_BYTES);
      if (bytes[0] === KIND.answer && challenges.get(from.port)?.equals(challenge)) end(from.port);
      if (bytes[0] !== KIND.probe) return;
      send(KIND.answer, challenge, from.port);
      // A NAT that changes ports gives us another than it gave the STUN server.
      if (!challenges.has(from.port) && challenges.size < MAX_PORTS)
        challenges.set(from.port, randomBytes(CHALLENGE_BYTES));
      // The way is open now, so there is no need to wait for the next round.
      const own = challenges.get(from.port);
      if (probing && own) send(KIND.probe, own, from.port);
    });
    probeAll();
  });
}
