import { firstValueFrom } from 'rxjs';
import { signEvent } from '../../renderer/domains/chat/signed-events';
import { Identity } from '../../renderer/domains/identity/identity';
import { Network } from '../../renderer/domains/network/network';
import type { PeerLink } from '../../renderer/domains/network/peer-link';
import { Timers } from '../../renderer/domains/runtime/timers';
import { systemClock } from '../../shared-kernel/scheduling/clock';
import { createRealtime } from '../../renderer/infrastructure/realtime/realtime';
import { encodeChunk } from '../../shared-kernel/wire/chunk-frame';
import { fileIdOf, messageIdOf, randomHex } from '../../shared-kernel/ids';
import { parseInvite } from '../../shared-kernel/addresses/invite';
import { PIECE_BYTES } from '../../shared-kernel/limits';

/** A member of a room who connects honestly, and then says whatever the test tells it to. Runs in a browser page. */
export class Rogue {
  readonly identity = new Identity(randomHex(32));
  readonly heard = [];
  /** Called with each request for pieces. */
  onRequest = (_request) => undefined;
  private link: PeerLink;
  private seq = 0;

  async join(invite: string): Promise<void> {
    const network = new Network({
      identity: this.identity,
      realtime: createRealtime(),
      capabilities: [],
      timers: new Timers(systemClock),
      isBlocked: () => false,
    });
    network.linked$.subscribe((link) => {
      this.link = link;
      link.messages$.subscribe((message) => {
        this.heard.push(message);
        if (message.type === 'file-request') this.onRequest(message);
      });
    });
    const { secret, servers } = parseInvite(invite);
    network.enter(secret, { servers });
    await firstValueFrom(network.linked$);
  }

  send(message): void {
    this.link.send(message);
  }

  chunk(requestId: number, offset: number, bytes: Uint8Array): Promise<void> {
    return this.link.connection.sendChunk(encodeChunk(requestId, offset, bytes));
  }

  /** The next message in its log. Each file is one piece of sevens. */
  async message(text: string, files = []) {
    const { roomId: conversationId } = this.link;
    const nonce = randomHex(16);
    const messageId = messageIdOf(conversationId, this.identity.id, nonce);
    const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', this.piece()));
    const root = [...digest].map((byte) => byte.toString(16).padStart(2, '0')).join('');
    const announces = files.map((file, index) => ({
      ...{ type: 'file-announce', messageId, fileId: fileIdOf(messageId, index), root },
      ...{ size: PIECE_BYTES, mimeType: 'application/octet-stream', ...file },
    }));
    const position = { conversationId, log: '00000000', seq: this.seq + 1, clock: Date.now(), nonce };
    return signEvent(this.identity, position, {
      type: 'message',
      content: { text, sentAt: Date.now(), files: announces },
    });
  }

  piece(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(PIECE_BYTES).fill(7);
  }

  push(event): void {
    this.send({ type: 'events', conversationId: this.link.roomId, events: [event], pulled: false });
  }

  async say(text: string, files = []): Promise<void> {
    this.push(await this.message(text, files));
    this.seq++;
  }
}

Object.assign(window, { rogue: new Rogue() });
