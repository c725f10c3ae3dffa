import type { Realtime, TopicEvent } from '../../renderer/domains/network/ports';
import { FakeCodes } from './fake-codes';
import { FakeConnection } from './fake-connection';
import type { Random } from './seeded-random';
import type { VirtualTime } from './virtual-time';

/** A computer on the wire. */
export interface Machine {
  readonly name: string;
}

interface Socket {
  id: string;
  machine: Machine;
  topic: string;
  onEvent(event: TopicEvent): void;
}

/** The signaling server and the network between in-process peers. It can drop, delay, reorder and partition. */
export class FakeWire {
  delayMs = 5;
  /** Added at random to each delay, so that signals, and frames on different connections, overtake each other. */
  jitterMs = 0;
  /** The share of signals that the server loses. */
  signalLoss = 0;
  /** What has been sent between peers, pings aside. */
  readonly traffic = { frames: 0, textLength: 0, chunkBytes: 0 };
  lastFrames: string[] = [];
  /** A test may watch what is sent, alter it, or drop it by giving undefined. */
  onText: (from: Machine, to: Machine, frame: string) => string | undefined = (_from, _to, frame) => frame;
  onChunk: (from: Machine, to: Machine, frame: Uint8Array) => Uint8Array | undefined = (_from, _to, frame) => frame;
  readonly connections = new Map<string, FakeConnection>();
  readonly codes = new FakeCodes(this);
  private readonly sockets = new Set<Socket>();
  private sides = new Map<Machine, number>();

  constructor(
    readonly time: VirtualTime,
    readonly random: Random,
  ) {}

  /** Each group reaches only itself. So do all the machines that are not named. */
  partition(...groups: Machine[][]) {
    this.sides = new Map(groups.flatMap((group, side) => group.map((machine) => [machine, side])));
    this.tellPeers();
  }

  heal() {
    this.partition();
  }

  reaches(from: Machine, to: Machine) {
    return this.sides.get(from) === this.sides.get(to);
  }

  delay() {
    return this.delayMs + (this.jitterMs && this.random.below(this.jitterMs));
  }

  /** Takes a machine's sockets and connections away without a goodbye. */
  cut(machine: Machine) {
    for (const connection of this.connections.values()) if (connection.machine === machine) connection.vanish();
    for (const socket of this.sockets) if (socket.machine === machine) this.sockets.delete(socket);
    this.codes.cut(machine);
    this.tellPeers();
  }

  observeText(from: Machine, to: Machine, frame: string) {
    if (frame !== '.{"type":"ping"}') {
      this.lastFrames = [...this.lastFrames.slice(-11), `${from.name} to ${to.name}: ${frame.slice(0, 100)}`];
      this.traffic.frames++;
      this.traffic.textLength += frame.length;
    }
    return this.onText(from, to, frame);
  }

  observeChunk(from: Machine, to: Machine, frame: Uint8Array) {
    this.traffic.frames++;
    this.traffic.chunkBytes += frame.length;
    return this.onChunk(from, to, frame);
  }

  realtimeFor(machine: Machine): Realtime {
    return {
      connect: (role, _iceServers, handlers) => new FakeConnection(this, machine, role, handlers),
      testConnection: () => Promise.reject(new Error('The fake wire has no connection to test.')),
      joinTopic: ({ servers }, name, onEvent) => {
        const socket = { id: this.random.hex(8), machine, topic: `${servers[0]} ${name}`, onEvent };
        this.sockets.add(socket);
        this.tell(socket, this.delayMs, () => ({ type: 'status', server: 'online' }));
        this.tellPeers(socket.topic);
        return {
          iceServers: () => [],
          send: (to, payload) => {
            const other = this.seenBy(socket).find(({ id }) => id === to);
            if (other && !this.random.chance(this.signalLoss))
              this.tell(other, this.delay(), () => ({ type: 'signal', from: socket.id, payload }));
          },
          leave: () => {
            this.sockets.delete(socket);
            this.tellPeers(socket.topic);
          },
        };
      },
    };
  }

  private seenBy(socket: Socket) {
    return [...this.sockets].filter(
      (other) => other !== socket && other.topic === socket.topic && this.reaches(socket.machine, other.machine),
    );
  }

  private tellPeers(topic?: string) {
    for (const socket of this.sockets) {
      if (topic === undefined || socket.topic === topic)
        this.tell(socket, this.delayMs, () => ({ type: 'peers', sockets: this.seenBy(socket).map(({ id }) => id) }));
    }
  }

  private tell(socket: Socket, ms: number, event: () => TopicEvent) {
    this.time.after(ms, () => this.sockets.has(socket) && socket.onEvent(event()));
  }
}
