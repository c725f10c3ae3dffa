import { headOf } from '../../renderer/domains/chat/signed-events';
import { errorKind } from '../../shared-kernel/errors/ferry-error';
import { messageIdOf } from '../../shared-kernel/ids';
import { engineContract } from '../../shared-kernel/ipc/desktop-contract';
import { recordCommands } from '../../shared-kernel/ipc/records-contract';
import { Peer } from '../rig/peer';
import { Rogue, Version1Member } from '../rig/rogue';
import type { World } from '../rig/world';
import { Ledger } from './ledger';
import { Mischief } from './mischief';

const HOUR = 3600 * 1000;
const YEAR = 365 * 24 * HOUR;
const WRITES = [
  ...Object.keys(recordCommands),
  ...Object.keys(engineContract).filter((name) => /write|finish|delete|import/.test(name)),
];
export const DISK_FAULT = 'A write failed on purpose.';

/** One seeded run: three people, a version 1 member, a rogue and a small relay, through a series of faults. */
export class FaultRun {
  readonly ledger = new Ledger();
  /** What was done, for the report of a failure. */
  readonly trace: string[] = [];
  readonly devices: Peer[] = [];
  /** Failures of what people asked for that no fault accounts for. */
  readonly surprises: unknown[] = [];
  readonly restored = new Set<Peer>();
  /** What the checks at the end had to go on. */
  readonly counts = { messages: 0, files: 0, stored: 0 };
  room: string;
  direct: string;
  relay;
  old: Version1Member;
  rogue: Rogue;
  private mischief: Mischief;
  private readonly known = { messages: [] as string[], files: [] as string[] };
  private readonly backups = new Map<Peer, string>();
  /** The number of writes after which a device is killed, or has one fail. */
  private readonly fuses = new Map<Peer, { writes: number; kills: boolean }>();
  private readonly killed = new Set<Peer>();
  private relayIsUp = true;
  private sent = 0;

  constructor(readonly world: World) {}

  get running() {
    return this.devices.filter((device) => device.process && !this.killed.has(device));
  }

  async begin() {
    const { world } = this;
    this.relay = await world.relay('--quota', '1500kb', '--mailbox-size', '150kb');
    const { room, people } = await world.roomOf('Ana', 'Ben', 'Cy');
    const [ana, ben] = people;
    this.room = room;
    for (const device of people) this.watch(device);
    await ana.set({ relays: [{ url: this.relay.url, token: 'one' }] });
    await ben.set({ relays: [{ url: this.relay.url, token: 'two' }] });
    this.direct = await ana.ferry.rooms.openDirect(ben.id);
    this.old = await Version1Member.join(ana, room);
    this.rogue = await Rogue.join(ana, room);
    this.mischief = new Mischief(this.rogue, world.random, this.known);
  }

  /** Some of what people do, and then one fault. */
  async step() {
    const { random } = this.world;
    for (let count = random.below(3); count > 0; count--) {
      const device = random.pick(this.running);
      if (device) this.trace.push(`${device.name} ${await this.use(device)}`);
      await this.wait();
    }
    this.trace.push(await this.fault(random.pick(this.devices)));
    await this.wait();
    this.noteWhatOthersHold();
    for (const device of this.running) await this.ledger.checkTicks(device);
  }

  /** Ends every fault, and starts every device. */
  async calm() {
    const { wire } = this.world;
    this.fuses.clear();
    await this.wait();
    this.rogue.exit();
    Object.assign(wire, { signalLoss: 0, jitterMs: 0, delayMs: 5 });
    if (!this.relayIsUp) await this.relay.restart();
    for (const device of this.devices) device.clockSkewMs = 0;
  }

  noteWhatOthersHold() {
    const handed = [
      ...[...this.old.logs.values()].flat(),
      ...this.rogue.heard.flatMap(({ message }) => message.events ?? []),
    ];
    for (const { author, nonce } of handed.map(headOf))
      if (nonce) this.ledger.noteHolder(messageIdOf(this.room, author, nonce), 'other');
  }

  private async wait() {
    await this.world.pass(this.world.random.pick([0, 3, 20, 200, 2000, 12_000]));
    for (const device of this.killed) await device.crash();
    this.killed.clear();
  }

  private watch(device: Peer) {
    this.devices.push(device);
    for (const name of WRITES) {
      device.interceptors[name] = async (input, real) => {
        const fuse = this.fuses.get(device);
        const blows = fuse && fuse.writes-- === 0 && this.fuses.delete(device);
        if (blows && !fuse.kills) throw new Error(DISK_FAULT);
        if (blows) {
          device.process?.die();
          this.killed.add(device);
          if (this.world.random.chance(0.5)) return undefined;
        }
        const result = await real();
        for (const { message } of name === 'commit-events' ? input.messages : []) {
          this.ledger.noteHolder(message.id, device.id);
          if (message.conversationId !== this.room || this.known.messages.includes(message.id)) continue;
          this.known.messages.push(message.id);
          this.known.files.push(...message.files.map(({ fileId }) => fileId));
        }
        return result;
      };
    }
    // Slow hashing makes a message an early one.
    const { time, random } = this.world;
    device.interceptors['seal-file'] = async (_, real) => {
      if (random.chance(0.3)) await new Promise<void>((resolve) => time.after(3000, resolve, device.process));
      return real();
    };
  }

  /** Not awaited, so that a fault can land in the middle of it. */
  private attempt(action: Promise<unknown>) {
    action.catch((error) => {
      const isExpected = JSON.stringify([error.message, error.problem]).includes(DISK_FAULT);
      if (!isExpected && !['closed', 'cancelled', 'left', 'no-conversation'].includes(errorKind(error)))
        this.surprises.push(error);
    });
  }

  private async use(device: Peer) {
    const { random } = this.world;
    const { chat, files } = device.ferry;
    const where = random.chance(0.2) && device.conversation(this.direct) ? this.direct : this.room;
    const messages = (await device.messages(where)).filter(({ deleted }) => !deleted);
    const [any, own] = [random.pick(messages), random.pick(messages.filter(({ author }) => author === device.id))];
    const action = random.pick(['send', 'send', 'send', 'file', 'file', 'edit', 'delete', 'react', 'download']);
    const text = `${device.name} ${++this.sent}`;
    if (action === 'edit' && own) this.attempt(chat.edit(own, text));
    else if (action === 'react' && any) this.attempt(chat.react(any, random.pick(['👍', '🎉', ''])));
    else if (action === 'delete' && own) {
      this.ledger.deletions.add(own.id);
      this.attempt(chat.deleteForEveryone(own));
    } else if (action === 'download') {
      const timeline = chat.openTimeline(where);
      await this.world.until(() => timeline.state$.value.loaded || this.killed.has(device));
      timeline.close();
      for (const { id } of timeline.state$.value.messages.filter((one) => one.files.length > 0).slice(-3))
        this.attempt(device.files(id).then((views) => files.download(views.map(({ attachment }) => attachment))));
    } else {
      const name = `${this.sent}.${random.pick(['png', 'dat'])}`;
      const earlier = random.chance(0.2) && random.pick([...this.ledger.files.values()]);
      const bytes = earlier || random.bytes(random.pick([0, 900, 40_000, 270_000, 600_000]));
      if (action === 'file') this.ledger.files.set(name, bytes);
      const picked = action === 'file' ? [{ name, size: bytes.length, folder: [], blob: new Blob([bytes]) }] : [];
      const padding = random.chance(0.1) ? ' '.repeat(30_000) : '';
      this.attempt(chat.send(where, { text: text + padding, files: picked }));
    }
    return `${action} ${text} in the ${where === this.room ? 'room' : 'direct conversation'} (own: ${own?.text.trim()})`;
  }

  private async fault(device: Peer): Promise<string> {
    const { world } = this;
    const { random, wire } = world;
    const { name } = device;
    if (!device.process && random.chance(0.8)) return this.start(device).then(() => `${name} starts`);
    const faults = {
      crashes: () => device.crash(),
      quits: () => this.quit(device),
      'is killed in a write': () => this.fuses.set(device, { writes: random.below(6), kills: true }),
      'has a write fail': () => this.fuses.set(device, { writes: random.below(6), kills: false }),
      'is backed up or restored': async () => {
        await device.crash();
        const backup = random.chance(0.7) && this.backups.get(device);
        if (backup) this.restored.add(device);
        if (backup) device.restore(backup);
        else this.backups.set(device, device.backUp());
        this.trace.push(`${name} is ${backup ? 'restored' : 'backed up'}`);
        await this.start(device);
      },
      'is copied': async () => {
        if (this.devices.length > 3) return;
        await device.crash();
        const copy = new Peer(world, `${name}’s copy`, world.newFolder(), { from: device.backUp() });
        world.peers.push(copy);
        copy.id = device.id;
        this.watch(copy);
        for (const one of [device, copy]) await this.start(one);
      },
      'has a new clock': () =>
        this.trace.push(
          `${(device.clockSkewMs = random.pick([0, 0, 3 * HOUR, -3 * HOUR, 10 * YEAR, 200 * YEAR, -56 * YEAR]))} ms`,
        ),
      'sees a partition': () => {
        const side = [...this.devices, this.old, this.rogue].filter(() => random.chance(0.4));
        this.trace.push(side.map((one) => one.name).join(', '));
        wire.partition(side);
      },
      'sees the network heal': () => wire.heal(),
      'sees the network change': () =>
        Object.assign(wire, { signalLoss: random.pick([0, 0.3]), jitterMs: random.pick([0, 50, 800]) }),
      'sees the relay stop or start': () => {
        this.relayIsUp = !this.relayIsUp;
        return this.relayIsUp ? this.relay.restart() : this.relay.stop();
      },
      'meets the rogue': () => [1, 2, 3].forEach(() => this.trace.push(`The rogue ${this.mischief.act()}`)),
    };
    const fault = random.pick([
      ...Object.keys(faults),
      'is backed up or restored',
      'sees the network heal',
      'meets the rogue',
    ]);
    await faults[fault]();
    return `${name} ${fault}`;
  }

  private quit(device: Peer) {
    this.fuses.delete(device);
    return device.stop();
  }

  async start(device: Peer) {
    this.fuses.delete(device);
    if (!device.process) await device.start();
  }
}
