import { expect, it, onTestFinished } from 'vitest';
import { openRecords } from '../../../node-platform/rows/cqrs/records';
import { temporaryFolder } from '../../../node-platform/testing/temporary-folder';
import { messageIdOf, randomHex } from '../../../shared-kernel/ids';
import { systemClock } from '../../../shared-kernel/scheduling/clock';
import { Identity } from '../identity/identity';
import { Timers } from '../runtime/timers';
import { newConversation } from './conversation-state';
import { Conversations } from './conversations';
import { EventLog } from './event-log';
import { closeFolder, deleteParts, Shares } from './folder-parts';

const room = 'c'.repeat(32);
const NOW = 1e12;
const FILES = Array.from({ length: 10_001 }, (_, position) => ({ name: `${position}.txt`, folder: ['sub'] }));
const announce = (file, ids) => ({
  type: 'file-announce',
  ...file,
  ...ids,
  size: 2,
  mimeType: '',
  root: 'a'.repeat(64),
});

async function member() {
  const { records, close } = openRecords(temporaryFolder());
  onTestFinished(close);
  const identity = new Identity(randomHex(32));
  const conversations = new Conversations(records, [], () => undefined, new Timers(systemClock));
  await conversations.add(newConversation({ id: room, name: '', kind: 'room' }, 0));
  const events = new EventLog({
    ...{ identity, records, conversations, isBlocked: () => false, isConnected: () => false },
    discardFiles: (messageId) => records['delete-attachments-for-message']({ messageId }),
    present: () => ({ now: NOW, horizon: 2 * NOW }),
  });
  const logOf = (logId) => records['get-events']({ conversationId: room, logId, after: 0, limit: 1000 });
  const self = {
    ...{ me: identity.id, records, conversations, events },
    signed: async () =>
      (await Promise.all(Object.keys(conversations.get(room).heads).map(logOf))).flat().map(({ event }) => event),
    syncFrom: async (other) => events.ingest(room, await other.signed()),
    messages: () => records['get-messages']({ conversationId: room, limit: 100 }),
    rows: () => records['get-all-attachments']({ conversationId: room }),
    sendFolder(nonce = randomHex(16)) {
      const shares = new Shares(self, room, nonce, FILES);
      const files = FILES.map((file, position) => announce(file, shares.idsAt(position)));
      return shares.publish({ text: 'Here', sentAt: NOW, files, folder: { name: 'Trip', emptyFolders: [['later']] } });
    },
  };
  return self;
}

it('shows a folder of several messages as one, keeps its rows as they are, and deletes all of it', async () => {
  const [ana, ben, late] = await Promise.all([member(), member(), member()]);
  await ana.sendFolder();
  const listed = (await ana.signed()).map(({ content }) => JSON.parse(content));
  expect(listed.map(({ folder, files }) => [folder.name, files.length])).toEqual(
    [2000, 2000, 2000, 2000, 2000, 1].map((count, index) => [`Trip (${index + 1} of 6)`, count]),
  );

  await ben.syncFrom(ana);
  const [message, ...others] = await ben.messages();
  expect([others, ben.conversations.get(room).unread]).toEqual([[], 1]);
  expect(message).toMatchObject({ text: 'Here', set: { name: 'Trip', count: 10_001, size: 20_002 } });
  const rows = await ben.rows();
  expect(rows.map(({ messageId, position, name }) => `${messageId} ${position} ${name}`)).toEqual(
    FILES.map(({ name }, position) => `${message.id} ${position} ${name}`),
  );

  // Version 1 shows a part as a message, and can react to it.
  await ben.records['update-attachments']({ changes: [{ id: rows[0].id, change: { state: 'complete' } }] });
  await ben.events.publish(room, { type: 'reaction', content: { emoji: '👍' } }, { target: message.set.parts[0] });
  expect(await ben.records['get-attachment']({ id: rows[0].id })).toMatchObject({ state: 'complete' });

  await deleteParts(ana.events, room, [...message.set.parts, message.id]);
  for (const one of [ben, late]) {
    await one.syncFrom(ana);
    expect([await one.messages(), await one.rows()]).toMatchObject([[{ id: message.id, deleted: true }], []]);
    expect((await one.signed()).filter(({ content }) => content?.includes('.txt'))).toEqual([]);
  }
});

it('takes back the parts of a folder that was cut short, at once or at the next start', async () => {
  const ana = await member();
  const commit = ana.records['commit-events'];
  let commits = 0;
  ana.records['commit-events'] = (input) => (++commits > 1 ? Promise.reject(new Error('Disk gone')) : commit(input));
  await expect(ana.sendFolder()).rejects.toThrow('Disk gone');
  expect(await ana.rows()).toHaveLength(0);

  ana.records['commit-events'] = commit;
  const [{ openFolders }] = await ana.records['get-conversations']();
  for (const id of Object.keys(openFolders)) await closeFolder(ana, room, id);
  expect((await ana.signed()).filter(({ content }) => content?.includes('.txt'))).toEqual([]);
  expect([await ana.messages(), ana.conversations.get(room).openFolders]).toEqual([[], {}]);
});

it("does not let one member's part add files to another's message", async () => {
  const [ana, eve] = await Promise.all([member(), member()]);
  const [nonce, own] = [randomHex(16), randomHex(16)];
  const content = { text: '', sentAt: NOW, files: [], folder: { name: 'Trip', emptyFolders: [] } };
  await ana.events.publish(room, { type: 'message', content }, { nonce });
  const files = [announce(FILES[0], new Shares(eve, room, own, [FILES[0]]).idsAt(0))];
  await eve.events.publish(
    room,
    { type: 'message', content: { ...content, files } },
    { nonce: own, part: { nonce, from: 0 } },
  );
  await ana.syncFrom(eve);
  expect((await ana.rows()).map(({ messageId }) => messageId)).toEqual([messageIdOf(room, eve.me, nonce)]);
});
