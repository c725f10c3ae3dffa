import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { firstValueFrom } from 'rxjs';
import { onTestFinished } from 'vitest';
import { createEngine } from '../../renderer/domains/relay/engine/create-engine';
import { httpPost } from '../../renderer/infrastructure/relay/http-post';
import { randomHex } from '../../shared-kernel/ids';
import { createIdOf } from '../../shared-kernel/relay/fragment';
import { systemClock } from '../../shared-kernel/scheduling/clock';
import type { Peer } from './peer';
import type { World } from './world';

export const DAY = 86_400_000;
const { api } = createEngine({ store: {}, post: httpPost(), idOf: await createIdOf(), clock: systemClock });

/** What the note under one of the peer's messages shows. */
export async function depositOf(peer: Peer, { id }: { id: string }) {
  const [message] = await peer.records['get-messages-by-id']({ ids: [id] });
  return firstValueFrom(peer.ferry.relays.watch(message));
}

/** Sends, and waits for "Stored until". */
export async function sendStored(peer: Peer, room: string, text: string, files = {}) {
  const message = await peer.send(room, text, files);
  await peer.world.until(async () => (await depositOf(peer, message))?.until);
  return message;
}

/** A room's mailbox, as anyone with the room's secret can use it. */
export function mailboxOf(member: Peer, room: string, url: string) {
  const box = { url, secret: member.conversation(room).room.secret };
  return {
    async letters() {
      const all = [];
      for (let page; (page = await api['read-mail']({ ...box, after: all.at(-1)?.position ?? 0 })).length > 0;)
        all.push(...page);
      return all;
    },
    async text() {
      return JSON.stringify(await this.letters());
    },
    /** Takes letters' contents, each with a `slot` if it is not to get a new one. */
    async post(...contents) {
      const { epoch } = await api['open-mailbox']({ ...box, token: 'two', ttlSeconds: 14 * 86_400 });
      await api['post-mail']({
        ...box,
        epoch,
        letters: contents.map((content) => ({ slot: randomHex(16), ...content })),
      });
    },
  };
}

/** The mail methods as a version 1 relay answers them, on loopback: past `capacity` letters, the oldest go. */
export async function version1Relay(world: World, capacity: number) {
  const boxes = new Map();
  const stateOf = (box) => (box ? { epoch: box.epoch, last: box.last, expiresAt: box.expiresAt } : null);
  const renewed = (box) => stateOf(Object.assign(box, { expiresAt: world.time.now + 14 * DAY }));
  const methods = {
    v1_check_mail: (keys) => keys.map((key) => stateOf(boxes.get(key))),
    v1_open_mailbox: (_token, key) =>
      renewed(boxes.get(key) ?? boxes.set(key, { epoch: randomHex(8), last: 0, letters: [] }).get(key)),
    v1_read_mail: (key, after) => boxes.get(key).letters.filter(({ position }) => position > after),
    v1_post_mail(key, _epoch, letters) {
      const box = boxes.get(key);
      for (const letter of letters) {
        const before = box.letters.find(({ slot }) => slot === letter.slot);
        if (before) before.sealed = letter.sealed;
        else box.letters.push({ ...letter, position: ++box.last });
      }
      box.letters = box.letters.slice(-capacity);
      return renewed(box);
    },
  };
  const server = createServer(async (request, response) => {
    const { id, method, params } = await json(request);
    response.end(JSON.stringify({ jsonrpc: '2.0', id, result: methods[method](...params) }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const relay = { url: `http://127.0.0.1:${server.address().port}` };
  world.relays.push(relay);
  return relay;
}
