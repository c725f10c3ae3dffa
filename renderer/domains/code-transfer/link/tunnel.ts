import { Subject } from 'rxjs';
import type { Message, MessageOf } from '../../../../shared-kernel/dgdtp/messages';
import { TextJoiner, wholeFrame } from '../../../../shared-kernel/wire/text-frames';
import type { Connection, ConnectionPath, Fingerprints } from '../../network/ports';
import type { Channel } from '../ports';

const ID_LENGTH = 32;
const ANY_ID = /"([0-9a-f]{32})"/g;
const POSITION = /"0{24}([0-9a-f]{8})"/g;

/**
 * Each end has ids of its own for a transfer's files, so that neither can choose the other's rows or paths. On the wire
 * a file's id is its position in the offer. It lives as long as its transfer.
 */
export class FileIds {
  private readonly positions: Map<string, number>;

  constructor(private readonly ids: readonly string[]) {
    this.positions = new Map(ids.map((id, position) => [id, position]));
  }

  toWire(json: string): string {
    return json.replace(ANY_ID, (same, id: string) => {
      const position = this.positions.get(id);
      return position === undefined ? same : `"${position.toString(16).padStart(ID_LENGTH, '0')}"`;
    });
  }

  fromWire(json: string): string {
    return json.replace(POSITION, (same, position: string) => {
      const id = this.ids[Number.parseInt(position, 16)];
      return id === undefined ? same : `"${id}"`;
    });
  }
}

/** A code's one channel as a room's connection: text goes in `ferry_link`, and chunks as bare bytes. Its Line owns it. */
export class Tunnel implements Connection {
  readonly text$ = new Subject<string>();
  readonly chunks$ = new Subject<Uint8Array>();
  private readonly joiner = new TextJoiner();
  private closed = false;

  constructor(
    private readonly channel: Channel,
    private readonly ids: FileIds,
    private readonly line: { send(message: Message): void; onClose(): void },
  ) {}

  hear(message: MessageOf<'ferry_link' | 'data'>): void {
    // Pings wait behind chunks on this one channel, so a chunk is a sign of life too: an empty text.
    this.text$.next(message.t === 'data' ? '' : wholeFrame(this.ids.fromWire(message.text)));
    if (message.t === 'data') this.chunks$.next(message.bytes);
  }

  sendText(frame: string): void {
    const text = this.joiner.push(frame);
    if (text !== undefined && !this.closed) this.line.send({ t: 'ferry_link', text: this.ids.toWire(text) });
  }

  async sendChunk(bytes: Uint8Array): Promise<void> {
    await this.channel.room();
    if (!this.closed) this.line.send({ t: 'data', bytes });
  }

  acceptSignal(): void {
    // It is open from the start.
  }

  fingerprints(): Fingerprints {
    return this.channel.fingerprints();
  }

  path(): Promise<ConnectionPath> {
    return this.channel.health();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.text$.complete();
    this.chunks$.complete();
    this.line.onClose();
  }
}
