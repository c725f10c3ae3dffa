import { once } from 'node:events';
import { onTestFinished, vi } from 'vitest';
import { type ClientOptions, WebSocket } from 'ws';
import { type ServerEnvelope, serverEnvelopeSchema } from '../../shared-kernel/wire/signaling';

export const PATIENCE = { timeout: 15_000, interval: 5 };

export const topicNumber = (n: number): string => n.toString(16).padStart(64, '0');

/** A real socket that checks every frame against the wire contract, and is closed when its test ends. */
export class WireClient {
  id = '';
  readonly received: ServerEnvelope[] = [];
  readonly closeCode: Promise<number>;
  private readonly taken = new Set<ServerEnvelope>();

  private constructor(readonly socket: WebSocket) {
    socket.on('message', (data: Buffer) => this.received.push(serverEnvelopeSchema.parse(JSON.parse(data.toString()))));
    socket.on('error', () => socket.terminate());
    this.closeCode = new Promise((resolve) => socket.on('close', resolve));
    onTestFinished(() => socket.terminate());
  }

  static async open(port: number, options?: ClientOptions): Promise<WireClient> {
    const client = new WireClient(new WebSocket(`ws://127.0.0.1:${port}/ws`, options));
    await once(client.socket, 'open');
    return client;
  }

  static async welcomed(port: number, options?: ClientOptions): Promise<WireClient> {
    const client = await WireClient.open(port, options);
    client.send({ type: 'hello', v: 1 });
    client.id = (await client.next('welcome')).id;
    return client;
  }

  static async inTopic(port: number, topic: string, options?: ClientOptions): Promise<WireClient> {
    const client = await WireClient.welcomed(port, options);
    client.send({ type: 'join', topic });
    await client.next('joined');
    return client;
  }

  send(frame: object): void {
    this.socket.send(JSON.stringify(frame));
  }

  all<Type extends ServerEnvelope['type']>(type: Type): Extract<ServerEnvelope, { type: Type }>[] {
    return this.received.filter((frame): frame is Extract<ServerEnvelope, { type: Type }> => frame.type === type);
  }

  next<Type extends ServerEnvelope['type']>(type: Type): Promise<Extract<ServerEnvelope, { type: Type }>> {
    return vi.waitFor(() => {
      const frame = this.all(type).find((candidate) => !this.taken.has(candidate));
      if (!frame) throw new Error(`No "${type}" frame has come`);
      this.taken.add(frame);
      return frame;
    }, PATIENCE);
  }

  /** Resolves when the server has handled all that was sent, and all that it sent before has arrived. */
  async settle(): Promise<void> {
    this.send({ type: 'ping' });
    await this.next('pong');
  }

  /** Who a client would now believe to be present. */
  peers(): string[] {
    let peers: string[] = [];
    for (const frame of this.received) {
      if (frame.type === 'joined') peers = [...frame.peers];
      if (frame.type === 'peer-joined') peers.push(frame.peer);
      if (frame.type === 'peer-left') peers = peers.filter((peer) => peer !== frame.peer);
    }
    return peers.sort();
  }
}
