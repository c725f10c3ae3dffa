import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { afterEach, expect, it } from 'vitest';
import { openRecords } from '../../../node-platform/rows/cqrs/records';
import { messageIdOf, randomHex } from '../../../shared-kernel/ids';
import { foldForSearch } from '../../../shared-kernel/records';
import { systemClock } from '../../../shared-kernel/scheduling/clock';
import { Identity } from '../identity/identity';
import { Timers } from '../runtime/timers';
import { newConversation } from './conversation-state';
import { Conversations } from './conversations';
import { EventLog } from './event-log';
import { signEvent } from './signed-events';

const id = 'c'.repeat(32);
const HOUR = 3_600_000;
const cleanUps = [];
afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));

async function member(fields = { kind: 'room' }) {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-log-'));
  const { records, close } = openRecords(folder);
  cleanUps.push(() => close().then(() => rmSync(folder, { recursive: true })));
  const identity = new Identity(randomHex(32));
  const conversations = new Conversations(records, [], () => undefined, new Timers(systemClock));
  await conversations.add(newConversation({ id, name: '', ...fields }, 0));
  const self = {
    ...{ identity, records, folder, now: 1e12 },
    log: new EventLog({
      identity,
      records,
      conversations,
      isBlocked: () => false,
      discardFiles: async () => undefined,
      isConnected: () => false,
      present: () => ({ now: self.now, horizon: self.now + 30 * 24 * HOUR }),
    }),
    async say(text) {
      const nonce = randomHex(16);
      await self.log.publish(id, { type: 'message', content: { text, sentAt: self.now, files: [] } }, { nonce });
      return messageIdOf(id, identity.id, nonce);
    },
    act: (type, target, content = {}) => self.log.publish(id, { type, content }, { target }),
    async events() {
      const logs = Object.keys(conversations.get(id).heads).map((logId) =>
        records['get-events']({ conversationId: id, logId, after: 0, limit: 1000 }),
      );
      return (await Promise.all(logs)).flat().map(({ event }) => event);
    },
    syncFrom: async (other) => self.log.ingest(id, await other.events()),
    messages: async () =>
      (await records['get-messages']({ conversationId: id, limit: 1000 })).map(({ time, ...message }) => message),
    texts: async () => (await self.messages()).map(({ text }) => text),
  };
  return self;
}

it('ends with the same history everywhere, whoever synced with whom and whatever their clocks said', async () => {
  const action = fc.tuple(
    fc.constantFrom('say', 'say', 'edit', 'delete', 'reaction', 'sync', 'sync', 'clock'),
    fc.nat(2),
    fc.nat(20),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(action, { minLength: 15, maxLength: 30 }), async (actions) => {
      const members = await Promise.all([member(), member(), member()]);
      let said = 0;
      for (const [type, who, pick] of actions) {
        const self = members[who];
        const seen = await self.messages();
        if (type === 'say') {
          const fresh = await self.say(`text ${said++}`);
          expect((await self.messages()).at(-1).id).toBe(fresh);
        } else if (type === 'sync') await self.syncFrom(members[pick % 3]);
        else if (type === 'clock') self.now += (pick - 10) * HOUR;
        else if (seen.length > 0)
          await self.act(type, seen[pick % seen.length].id, { text: `edit ${pick}`, emoji: ['', '👍'][pick % 2] });
      }
      for (const [to, from] of [
        [0, 1],
        [0, 2],
        [1, 0],
        [2, 0],
      ])
        await members[to].syncFrom(members[from]);
      const [first, ...others] = await Promise.all(members.map((one) => one.messages()));
      expect(first).toHaveLength(said);
      expect(others).toEqual([first, first]);
    }),
    { seed: 1, numRuns: 10 },
  );
});

it('erases a deleted message from the disk, and no member who missed the deletion brings it back', async () => {
  const [ana, away, newcomer] = await Promise.all([member(), member(), member()]);
  const message = await ana.say('the lighthouse password');
  await ana.act('edit', message, { text: 'the lighthouse password, amended' });
  await away.syncFrom(ana);
  await ana.act('delete', message);
  await newcomer.syncFrom(ana);
  for (const one of [ana, newcomer]) {
    expect(await one.syncFrom(away)).toBe(0);
    expect(await one.messages()).toMatchObject([{ deleted: true, text: '' }]);
    for (const file of readdirSync(one.folder))
      expect(readFileSync(join(one.folder, file)).includes('lighthouse')).toBe(false);
  }
});

it("lets nobody edit, delete or erase another's message", async () => {
  const [ana, eve, newcomer] = await Promise.all([member(), member(), member()]);
  const message = await ana.say('mine');
  await eve.syncFrom(ana);
  await eve.act('edit', message, { text: 'not yours' });
  await eve.act('delete', message);
  await ana.syncFrom(eve);
  expect(await ana.texts()).toEqual(['mine']);
  const [{ head, signature }, , deletion] = await eve.events();
  expect(await newcomer.log.ingest(id, [{ head, signature, erasedBy: deletion }])).toBe(0);
});

it('keeps and passes on what a newer version wrote', async () => {
  const [ana, ben] = await Promise.all([member(), member()]);
  const author = new Identity(randomHex(32));
  const at = (seq) => ({ conversationId: id, log: '00000000', seq, clock: seq, nonce: randomHex(16), mood: 'sunny' });
  const events = [
    signEvent(author, at(1), { type: 'poll', content: { question: 'Tea?' } }),
    signEvent(author, { ...at(2), v: 2 }, { type: 'message', content: { text: { rich: true } } }),
    signEvent(author, at(3), { type: 'message', content: { text: 'plain', sentAt: 1, effect: 'confetti' } }),
  ];
  await ana.log.ingest(id, events);
  await ben.syncFrom(ana);
  expect(await ben.events()).toEqual(events);
  expect(await ben.texts()).toEqual(['plain']);
});

it('takes nothing from a third person into a direct conversation', async () => {
  const [ben, eve] = await Promise.all([member(), member()]);
  const ana = await member({ kind: 'direct', peerId: ben.identity.id });
  await Promise.all([ben.say('from Ben'), eve.say('from Eve')]);
  await ana.syncFrom(eve);
  await ana.syncFrom(ben);
  expect(await ana.texts()).toEqual(['from Ben']);
});

it('does not follow a clock that has been set to the end of time', async () => {
  const [ana, eve] = await Promise.all([member(), member()]);
  eve.now = Number.MAX_SAFE_INTEGER;
  await eve.say('the end');
  await ana.syncFrom(eve);
  await ana.say('still working');
  expect(await ana.texts()).toContain('still working');
});

it.each([
  ['STRASSE', 'Die Straße'],
  ['cafe', 'Un cafe\u0301 noir'],
  ['東京', '明日は東京に行きます'],
  ['ПРИВЕТ', 'привет, мир'],
  ['οδος', 'ΟΔΟΣ'],
  ['"or" *', 'this "OR" * that'],
  ['lodz soster', 'Łódź, søster'],
  ['%', '100% sure'],
])('finds %j in %j, and nowhere else', async (query, text) => {
  const ana = await member();
  await ana.say(text);
  await ana.say('something else or other');
  const found = await ana.records['search-messages']({ terms: foldForSearch(query).split(' '), limit: 10 });
  expect(found.map((message) => message.text)).toEqual([text]);
});
