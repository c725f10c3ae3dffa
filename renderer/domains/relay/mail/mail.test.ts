import { expect, it } from 'vitest';
import { testRelay } from '../../../../relay-server/testing/test-relay';
import type { SignedEvent } from '../../../../shared-kernel/chat/chat-events';
import { messageIdOf, randomHex } from '../../../../shared-kernel/ids';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { EventRecord, Message } from '../../../../shared-kernel/records';
import { createIdOf } from '../../../../shared-kernel/relay/fragment';
import { STORE_SECONDS } from '../../../../shared-kernel/relay/relay-limits';
import { systemClock } from '../../../../shared-kernel/scheduling/clock';
import { httpPost } from '../../../infrastructure/relay/http-post';
import { newConversation } from '../../chat/conversation-state';
import { Conversations } from '../../chat/conversations';
import { EventLog } from '../../chat/event-log';
import { Identity } from '../../identity/identity';
import { createEngine } from '../engine/create-engine';
import { mailProgressSchema } from './mail-progress';
import { MailReader } from './mail-reader';
import { mailRoutes } from './mail-routes';
import { MailWriter } from './mail-writer';
import { SavedTable } from '../saved-table';

const engine = createEngine({} as FileStoreApi, httpPost(), await createIdOf(), systemClock);
const id = '1'.repeat(32);
const secret = '2'.repeat(64);

async function member(url: string, token = '') {
  const stored = new Map<string, EventRecord>();
  const shown = new Map<string, Message>();
  const some: Partial<Records> = {
    'get-setting': async () => undefined,
    'save-setting': async () => undefined,
    'get-events': async ({ logId, after, limit }) =>
      [...stored.values()].filter((one) => one.logId === logId && one.seq > after).slice(0, limit),
    'get-events-about': async ({ subjects }) =>
      [...stored.values()].filter(({ subject = '' }) => subjects.includes(subject)),
    'get-messages-by-id': async ({ ids }) => ids.flatMap((one) => shown.get(one) ?? []),
    async 'commit-events'({ events, messages }) {
      for (const record of events) stored.set(`${record.logId}:${record.seq}`, record);
      for (const { message } of messages) shown.set(message.id, message);
    },
  };
  const records = some as Records;
  const identity = new Identity(randomHex(32));
  const room = { secret, servers: [], hosted: false, relays: [url] };
  const conversations = new Conversations(
    records,
    [newConversation({ id, kind: 'room', name: 'Room', room }, 0)],
    () => undefined,
  );
  const events = new EventLog({
    identity,
    records,
    conversations,
    isBlocked: () => false,
    discardFiles: async () => undefined,
    now: Date.now,
  });
  const table = await SavedTable.load(records, 'relay-mail', mailProgressSchema);
  const options = { engine, table, records, identity, conversations, events, acceptDirect: async () => undefined };
  const route = mailRoutes(identity, conversations.all(), { relays: token ? [{ url, token }] : [], blocked: [] })[0]!;
  return {
    events,
    log: () => [...stored.values()].map(({ event }) => event),
    texts: () => [...shown.values()].map(({ text }) => text),
    post: () => new MailWriter(options).post(route, conversations.get(id)),
    check: () => new MailReader(options).check(url, [route]),
    async say(text: string) {
      const nonce = randomHex(16);
      await events.publish(id, { type: 'message', content: { text, sentAt: 0, files: [] } }, { nonce });
      return messageIdOf(id, identity.id, nonce);
    },
  };
}

async function setting() {
  const relay = await testRelay();
  const box = { url: relay.url, secret };
  const postRaw = async (...events: SignedEvent[]) => {
    const { epoch } = await engine.api['open-mailbox']({ ...box, token: 'one', ttlSeconds: 60 });
    await engine.api['post-mail']({ ...box, epoch, letters: events.map((event) => ({ slot: randomHex(16), event })) });
  };
  return { relay, box, postRaw, ana: await member(relay.url, 'one'), ben: await member(relay.url) };
}

it('delivers a history longer than one batch, once, and an answer from a member with no token', async () => {
  const { ana, ben } = await setting();
  await ben.say('early');
  await expect(ben.post()).rejects.toMatchObject({ code: 'no-mailbox' });
  const texts = Array.from({ length: 120 }, (_, index) => `line ${index}`);
  for (const text of texts) await ana.say(text);
  for (const step of [ana.post, ana.post, ben.check, ben.check, ben.post, ana.check]) await step();
  expect(ben.texts()).toEqual(['early', ...texts]);
  expect(ana.texts()).toEqual([...texts, 'early']);
});

it('takes the text of a deleted message out of the mailbox', async () => {
  const { ana, ben, box } = await setting();
  const target = await ana.say('regretted');
  await ana.post();
  const held = async () => JSON.stringify(await engine.api['read-mail']({ ...box, after: 0 }));
  expect(await held()).toContain('regretted');
  await ana.events.publish(id, { type: 'delete', content: {} }, { target });
  await ana.say('after');
  await ana.post();
  expect(await held()).not.toContain('regretted');
  await ben.check();
  expect(ben.texts()).toEqual(['', 'after']);
});

it('fills a mailbox afresh after it has expired', async () => {
  const { ana, ben, relay } = await setting();
  await ana.say('one');
  await ana.post();
  relay.clock.now += STORE_SECONDS * 1000;
  await ana.say('two');
  await ana.post();
  await ben.check();
  expect(ben.texts()).toEqual(['one', 'two']);
});

it('goes back for letters that had to wait for earlier events', async () => {
  const { ana, ben, postRaw } = await setting();
  for (const text of ['one', 'two', 'three']) await ana.say(text);
  await postRaw(...ana.log().slice(1));
  await ben.check();
  expect(ben.texts()).toEqual([]);
  await ben.events.ingest(id, ana.log().slice(0, 1));
  await ben.check();
  expect(ben.texts()).toEqual(['one', 'two', 'three']);
});

it("drops a member's forgery, and still takes the letters after it", async () => {
  const { ana, ben, postRaw } = await setting();
  await ana.say('true');
  const genuine = ana.log()[0]!;
  await postRaw({ ...genuine, content: genuine.content!.replace('true', 'false') }, genuine);
  await ben.check();
  expect(ben.texts()).toEqual(['true']);
});
