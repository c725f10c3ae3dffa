import { BehaviorSubject, Subject } from 'rxjs';
import type { Channel, CodeNetwork } from '../../renderer/domains/code-transfer/ports';
import { Frames } from '../../shared-kernel/dgdtp/frames';
import { MAX_MESSAGE_BYTES } from '../../shared-kernel/dgdtp/limits';
import type { Message } from '../../shared-kernel/dgdtp/messages';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import { FakeConnection } from './fake-connection';
import type { FakeWire, Machine } from './fake-wire';

const QUIET = { onSignal() {}, onOpen() {}, onClose() {} };

/** The server that holds codes, and the connections that are made through it. The FakeWire owns it. */
export class FakeCodes {
  /** A test may watch a message, alter it, or cut its connection in its place by giving undefined. */
  onMessage: (message: Message, from: Machine) => Message | undefined = (message) => message;
  private readonly held = new Map<string, { machine: Machine; channels$: Subject<Channel> }>();
  private readonly frames = new Frames(MAX_MESSAGE_BYTES);

  constructor(private readonly wire: FakeWire) {}

  /** Frees the codes of a machine that has gone. */
  cut(machine: Machine) {
    for (const [code, holder] of this.held) if (holder.machine === machine) this.held.delete(code);
  }

  networkFor(machine: Machine): CodeNetwork {
    return {
      listen: async ({ servers: [server] }, code) => {
        if (this.held.has(code)) throw new FerryError('code-taken', { server });
        const holder = { machine, channels$: new Subject<Channel>() };
        this.held.set(code, holder);
        const close = () => void (this.held.get(code) === holder && this.held.delete(code));
        return { channels$: holder.channels$, online$: new BehaviorSubject(true), refresh() {}, close };
      },
      dial: async ({ servers: [server] }, code) => {
        const holder = this.held.get(code);
        if (!holder || !this.wire.reaches(machine, holder.machine)) {
          throw new FerryError('network.no-such-code', { server });
        }
        const [near, far] = [machine, holder.machine].map((end) => new FakeConnection(this.wire, end, 'answer', QUIET));
        [near.other, far.other] = [far, near];
        holder.channels$.next(this.channelOn(far));
        return this.channelOn(near);
      },
    };
  }

  private channelOn(connection: FakeConnection): Channel {
    return {
      frames$: connection.chunks$,
      maxFrameBytes: MAX_MESSAGE_BYTES,
      send: (frame) => {
        if (connection.closed) return;
        const passed = this.onMessage(this.frames.decode(frame), connection.machine);
        if (passed) connection.sendFrame(this.frames.encode(passed)[0]);
        else connection.fail();
      },
      room: async () => undefined,
      fingerprints: () => connection.fingerprints(),
      iceServers: () => [],
      health: async () => ({ ...(await connection.path()), connected: !connection.closed, bufferedBytes: 0 }),
      close: () => connection.close(),
    };
  }
}
