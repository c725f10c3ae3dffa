import { filter, firstValueFrom, merge, timer } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { randomHex, type PeerId } from '../../../shared-kernel/ids';
import { formatInvite, parseInvite } from '../../../shared-kernel/addresses/invite';
import { MAX_ROOM_NAME_LENGTH } from '../../../shared-kernel/limits';
import type { Conversation, RoomAccess } from '../../../shared-kernel/records';
import { MAX_RELAYS } from '../../../shared-kernel/relay/relay-limits';
import { RoomKeys } from '../../../shared-kernel/wire/room-keys';
import { parseServerAddress } from '../../../shared-kernel/addresses/server-address';
import type { Rooms, ServerChange } from './chat';
import { checkUdpLane } from '../attachment/peer/udp-check';
import type { DirectLanes } from '../attachment/ports';
import type { Identity } from '../identity/identity';
import type { Live } from '../runtime/live';
import type { ConnectionReport } from '../network/connection-status';
import type { Network } from '../network/network';
import type { CheckUdp, Realtime, ServerAccess } from '../network/ports';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';
import type { RoomHost } from '../network/ports';
import type { Settings } from '../settings/settings';
import { newConversation, ownSeq, relaysOf } from './conversation-state';
import type { Conversations } from './conversations';
import type { EventLog } from './event-log';

/** How long leaving waits for someone to confirm that they have been told. */
const FAREWELL_MS = 1500;
const HOST_RETRY_MS = 5000;

type ServerSettings = Pick<Settings, 'server' | 'serverToken'>;

export interface RoomOptions {
  identity: Identity;
  conversations: Conversations;
  events: EventLog;
  network: Network;
  realtime: Realtime;
  host?: RoomHost;
  lanes?: DirectLanes;
  defaultServer?: string;
  timers: Timers;
  log: Log;
  /** Tells the conversations this person's name and relays. */
  announce(): Promise<void>;
  settings$: Live<Settings>;
  discardFiles(conversation: Conversation): Promise<void>;
}

/** Starting, joining and leaving conversations, and hosting rooms for as long as any needs it. `startChat` owns it. */
export class RoomService implements Rooms {
  constructor(private readonly options: RoomOptions) {}

  async enterAll(): Promise<void> {
    await Promise.all(this.options.conversations.all().map(({ id }) => this.enter(id)));
  }

  async create(typedName: string): Promise<string> {
    const name = typedName.trim();
    if (!name || name.length > MAX_ROOM_NAME_LENGTH) {
      throw new FerryError('bad-name.room', { limit: MAX_ROOM_NAME_LENGTH });
    }
    return this.open(name, { secret: randomHex(32), ...this.serverForNewRooms() });
  }

  serverChange(link: string): ServerChange | undefined {
    const { secret, servers: to } = parseInvite(link);
    const known = this.options.conversations.find(new RoomKeys(secret).roomId)?.room;
    // A host needs no telling where it is, and keeps the room whatever an invite says.
    const isSame = !known || known.hosted || to.toSorted().join() === known.servers.toSorted().join();
    return isSame ? undefined : { from: known.servers, to };
  }

  async join(link: string, agreed?: { toServerChange: boolean }): Promise<string> {
    if (this.serverChange(link) && !agreed?.toServerChange) throw new FerryError('other-server');
    const { name, ...access } = parseInvite(link);
    // A host who has deleted a room, and comes back by its invite, must host it again.
    const own = (await this.options.host?.addresses()) ?? [];
    const hosted = access.servers.some((server) => own.includes(server));
    return this.open(name, { ...access, servers: hosted ? [] : access.servers, hosted });
  }

  async openDirect(peerId: PeerId): Promise<string> {
    const id = this.directId(peerId);
    await this.addDirect(peerId);
    if (this.options.conversations.get(id).hidden) this.options.conversations.update(id, { hidden: false });
    return id;
  }

  async acceptDirect(peerId: PeerId, conversationId: string): Promise<void> {
    const blocked = this.options.settings$.value.blocked.includes(peerId);
    if (!blocked && conversationId === this.directId(peerId)) await this.addDirect(peerId);
  }

  async inviteLink(conversationId: string): Promise<string> {
    const conversation = this.options.conversations.get(conversationId);
    const { room, name } = conversation;
    if (!room) throw new FerryError('no-invite');
    const servers = room.hosted ? (await this.host().start()).shared : room.servers;
    const { relays: own, blocked } = this.options.settings$.value;
    const urls = [...new Set([...own.map(({ url }) => url), ...relaysOf(conversation, blocked)])].slice(0, MAX_RELAYS);
    const relays = urls.length > 0 ? urls : undefined;
    this.options.conversations.update(conversationId, { invitedAt: this.options.timers.now() });
    return formatInvite({ secret: room.secret, name, servers, token: room.token, relays });
  }

  async leave(id: string): Promise<void> {
    const { identity, conversations, events, network } = this.options;
    const conversation = conversations.get(id);
    if (!conversation.room || conversation.left) return;
    await events.publish(id, { type: 'leave', content: {} });
    conversations.update(id, { left: true });
    const isTold = (now = conversations.get(id)): boolean => now.deliveredSeq >= ownSeq(now, identity.id);
    if (network.linksOf(conversation).length > 0) {
      await firstValueFrom(
        merge(conversations.all$.pipe(filter(() => isTold())), timer(FAREWELL_MS, this.options.timers)),
      );
    }
    network.exit(id);
    await this.stopHostingIfUnused();
  }

  async remove(id: string): Promise<void> {
    const { conversations } = this.options;
    await this.leave(id);
    await conversations.remove(id, async (conversation) => {
      await this.options.discardFiles(conversation);
      const { kind, peerId, heads, checksums, clock, time } = conversation;
      // The other person stays connected, and would otherwise send the whole history again.
      const stub = {
        ...newConversation({ id, kind, name: '', peerId }, this.options.timers.now()),
        heads,
        checksums,
        clock,
        time,
        hidden: true,
      };
      return kind === 'direct' ? stub : undefined;
    });
  }

  async testConnection(target?: string | ServerSettings): Promise<ConnectionReport> {
    const room =
      typeof target === 'string'
        ? (this.options.conversations.get(target).room ?? this.serverForNewRooms())
        : this.serverForNewRooms(target);
    const { realtime, lanes, settings$ } = this.options;
    const checkUdp: CheckUdp | undefined = lanes && ((ice) => checkUdpLane(lanes, settings$.value.directLane, ice));
    try {
      return await realtime.testConnection(await this.accessTo(room), checkUdp);
    } finally {
      await this.stopHostingIfUnused();
    }
  }

  private addDirect(peerId: PeerId): Promise<void> {
    const id = this.directId(peerId);
    return this.options.conversations.add(
      newConversation({ id, kind: 'direct', name: '', peerId }, this.options.timers.now()),
    );
  }

  private async open(name: string, offered: RoomAccess): Promise<string> {
    const { conversations } = this.options;
    const id = new RoomKeys(offered.secret).roomId;
    const known = conversations.find(id);
    // A fresh invite brings a server's new address, but a host needs no telling where it is.
    const room = known?.room?.hosted ? known.room : offered;
    if (known && !known.left && JSON.stringify(known.room) === JSON.stringify(room)) return id;
    const access = await this.accessTo(room);
    if (known) await this.options.events.upgrade(id);
    if (known) conversations.update(id, { left: false, room });
    else await conversations.add(newConversation({ id, kind: 'room', name, room }, this.options.timers.now()));
    await this.options.announce();
    this.options.network.enter(room.secret, access);
    return id;
  }

  /** Hosting fails while another program has our port. Invites name that port, so we wait for it. */
  private async enter(id: string, isRetry = false): Promise<void> {
    const { room, left } = this.options.conversations.find(id) ?? {};
    if (!room || left) return;
    try {
      const [access] = await Promise.all([this.accessTo(room), this.options.events.upgrade(id)]);
      if (this.options.conversations.find(id)?.left === false) this.options.network.enter(room.secret, access);
    } catch (error) {
      if (!isRetry) this.options.log('Could not host a room', error);
      this.options.timers.after(HOST_RETRY_MS, () => void this.enter(id, true));
    }
  }

  private serverForNewRooms(
    { server, serverToken }: ServerSettings = this.options.settings$.value,
  ): Omit<RoomAccess, 'secret'> {
    const address = server || this.options.defaultServer;
    if (!address) return { servers: [], hosted: true };
    return { servers: [parseServerAddress(address)], token: serverToken || undefined, hosted: false };
  }

  private async accessTo({ hosted, servers, token }: Omit<RoomAccess, 'secret'>): Promise<ServerAccess> {
    return hosted ? { servers: [(await this.host().start()).local] } : { servers, token };
  }

  private host(): RoomHost {
    const { host } = this.options;
    if (!host) throw new FerryError('no-server');
    return host;
  }

  private async stopHostingIfUnused(): Promise<void> {
    const { conversations, host } = this.options;
    if (!conversations.all().some(({ room, left }) => room?.hosted && !left)) await host?.stop();
  }

  private directId(peerId: PeerId): string {
    const keys = this.options.identity.directKeys(peerId);
    if (!keys) throw new FerryError('bad-key');
    return keys.conversationId;
  }
}
