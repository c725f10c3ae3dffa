import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { type ClientEnvelope, serverEnvelopeSchema, SIGNALING_VERSION } from '../shared-kernel/wire/signaling';

const PATIENCE_MS = 60_000;

export interface BenchClient {
  id: string;
  socket: WebSocket;
  /** The TCP stream under `socket`. */
  stream: Socket;
}

export const randomTopic = (): string => randomBytes(32).toString('hex');

export async function connect(url: string): Promise<BenchClient> {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`, { handshakeTimeout: PATIENCE_MS });
  const [[response]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
  socket.on('error', () => socket.terminate());
  return { id: randomBytes(12).toString('base64url'), socket, stream: (response as IncomingMessage).socket };
}

export async function enter(url: string, topics: string[]): Promise<BenchClient> {
  const client = await connect(url);
  client.socket.once('message', (data: Buffer) => {
    const welcome = serverEnvelopeSchema.parse(JSON.parse(data.toString()));
    if (welcome.type === 'welcome') client.id = welcome.id;
  });
  const joins = topics.map((topic): ClientEnvelope => ({ type: 'join', topic }));
  await exchange(client, [{ type: 'hello', v: SIGNALING_VERSION }, ...joins]);
  return client;
}

/** Resolves when the server has handled the frames, and rejects if it refused one. */
export function exchange({ socket }: BenchClient, frames: ClientEnvelope[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('The server did not answer a ping')), PATIENCE_MS).unref();
    socket.on('message', function read(data: Buffer) {
      const frame = serverEnvelopeSchema.parse(JSON.parse(data.toString()));
      if (frame.type === 'error') reject(new Error(frame.message));
      if (frame.type !== 'pong') return;
      socket.off('message', read);
      clearTimeout(timer);
      resolve();
    });
    for (const frame of [...frames, { type: 'ping' }]) socket.send(JSON.stringify(frame));
  });
}
