import { Identity } from '../../renderer/domains/identity/identity';
import { Network } from '../../renderer/domains/network/network';
import { Timers } from '../../renderer/domains/runtime/timers';
import { RoomKeys } from '../../shared-kernel/wire/room-keys';
import { FakeWire } from './fake-wire';
import { Random } from './seeded-random';
import { VirtualTime } from './virtual-time';

const ACCESS = { servers: ['server'] };

/** Real Networks with nothing above them, on the fake wire: cheap enough for hundreds of rooms. */
export class BareNetworks {
  readonly time = new VirtualTime();
  readonly random: Random;
  readonly wire: FakeWire;

  constructor(seed = 1) {
    this.random = new Random(seed);
    this.wire = new FakeWire(this.time, new Random(`${seed}:wire`));
  }

  rooms(count: number) {
    return Array.from({ length: count }, () => {
      const secret = this.random.hex(32);
      const keys = new RoomKeys(secret);
      return { secret, keys, id: keys.roomId, kind: 'room' };
    });
  }

  /** Without `shares`, it has version 1's capabilities. */
  app(name: string, { shares = true, identity = new Identity(this.random.hex(32)) } = {}) {
    const machine = { name };
    const realtime = this.wire.realtimeFor(machine);
    const logged: string[] = [];
    const network = new Network({
      ...{ identity, realtime, capabilities: shares ? ['shared-connection'] : [], isBlocked: () => false },
      timers: new Timers(this.time.clockOf(machine, () => 0)),
      log: (message) => logged.push(message),
    });
    return {
      ...{ machine, identity, realtime, network, logged },
      enter: (...rooms) => rooms.forEach(({ secret }) => network.enter(secret, ACCESS)),
      peersIn: (room) => network.linksOf(room).map(({ peerId }) => peerId),
      status: (room) => network.statuses$.value.get(room.id),
      connections: () => [...this.wire.connections.values()].filter((one) => one.machine === machine).length,
      timers: () => this.time.countOf(machine),
    };
  }

  /** A member who greets whoever greets it, in words that the test chooses, and answers no offer. Gives what it hears. */
  greeter({ keys }, greeting = {}) {
    const heard = [];
    const session = 'f'.repeat(16) + this.random.hex(8);
    const topic = this.wire.realtimeFor({ name: 'greeter' }).joinTopic(ACCESS, keys.topic, (event) => {
      const message = event.type === 'signal' && keys.open(event.payload);
      if (message) heard.push(message);
      if (message?.reply) topic.send(event.from, keys.seal({ type: 'here', session, reply: false, ...greeting }));
    });
    return heard;
  }
}
