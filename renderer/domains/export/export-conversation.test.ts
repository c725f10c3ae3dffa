import { BehaviorSubject, NEVER, of } from 'rxjs';
import { expect, it } from 'vitest';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MessageTimeline } from '../chat/message-timeline';
import { systemClock } from '../../../shared-kernel/scheduling/clock';
import { Timers } from '../runtime/timers';
import { exportConversation } from './export-conversation';
import { zipOnDisk } from './testing/zip-on-disk';

const message = (number, fields = {}) => ({
  id: `m${number}`,
  author: 'ana',
  order: String(number).padStart(6, '0'),
  time: Date.UTC(2026, 0, 1) + number * 60_000,
  text: `Message ${number}`,
  edited: false,
  deleted: false,
  reactions: [],
  ...fields,
});

const view = (messageId, name, status = 'complete', fields = {}) => ({
  status,
  attachment: { messageId, name, folder: [], size: Buffer.byteLength(name), mimeType: 'text/plain', ...fields },
});

function timelineOver(messages, around) {
  const records = {
    'get-messages-by-id': async ({ ids }) => messages.filter(({ id }) => ids.includes(id)),
    'get-messages': async ({ before, after, limit }) =>
      after
        ? messages.filter(({ order }) => order > after).slice(0, limit)
        : messages.filter(({ order }) => !before || order < before).slice(-limit),
  };
  const timeline = new MessageTimeline(records, 'room', NEVER, of([]), NEVER);
  void timeline.open(around);
  return timeline;
}

async function exported(messages, views = [], { title = 'Club', name = 'Ana' } = {}) {
  const zip = zipOnDisk();
  const conversation = { id: 'room', kind: 'room', title, people: [{ id: 'ana', name, fingerprint: '12 34' }] };
  const chat = {
    conversations$: new BehaviorSubject([conversation]),
    openTimeline: (_id, around) => timelineOver(messages, around),
  };
  const files = {
    watchConversation: () => of(views),
    read: (file) => new Blob([file.name]).stream(),
    async inspect(file) {
      if (file.name === 'deleted by hand') throw new FerryError({ code: 'lost' });
    },
  };
  await exportConversation({ chat, files, timers: new Timers(systemClock) }, 'room', zip);
  const json = JSON.parse(zip.unzip('-p', '*/conversation.json'));
  return { zip, json, html: zip.unzip('-p', '*/conversation.html') };
}

it.each([0, 1, 60, 1020, 3000])('holds each of %i messages once, oldest first', async (count) => {
  const messages = Array.from({ length: count }, (_, number) => message(number));
  const { json, html } = await exported(messages);
  expect(json).toMatchObject({ format: 'ferry-conversation', version: 1, conversation: { title: 'Club' } });
  expect(json.messages.map(({ text }) => text)).toEqual(messages.map(({ text }) => text));
  expect(html.match(/Message \d+/g) ?? []).toEqual(messages.map(({ text }) => text));
});

it('holds the files that are here, and lists those that are not', async () => {
  const set = { name: 'Trip', emptyFolders: [['later']] };
  const { zip, json, html } = await exported(
    [message(1), message(2, { set }), message(3, { set })],
    [
      ...[view('m1', 'a #1.txt'), view('m1', 'A #1.txt'), view('m1', 'page.html')],
      ...[view('m1', 'never fetched', 'offered'), view('m1', 'deleted by hand')],
      ...[view('m2', 'b.txt', 'complete', { folder: ['sub'] }), view('m3', 'b.txt')],
    ],
  );
  const loose = ['files/a #1.txt', 'files/A #1 (2).txt', 'files/page.html'];
  const folders = ['files/Trip/sub/b.txt', 'files/Trip/later/', 'files/Trip (2)/b.txt', 'files/Trip (2)/later/'];
  expect(zip.entries()).toEqual(
    [...loose, ...folders, 'conversation.html', 'conversation.json'].map((path) => `Club/${path}`),
  );
  expect(zip.unzip('-p', 'Club/files/A #1 (2).txt')).toBe('A #1.txt');
  expect(json.messages[0].files.map(({ path }) => path)).toEqual([...loose, null, null]);
  expect(html).toContain('href="files/a%20%231.txt"');
  expect(html).not.toContain('href="files/page.html"');
  expect(html.match(/not included/g)).toHaveLength(2);
});

it('keeps markup in every name and text as text', async () => {
  const markup = `"'><script>alert(1)</script>&amp;`;
  const reactions = [{ emoji: markup, authors: ['ana'] }];
  const { json, html } = await exported(
    [message(1, { text: markup, reactions, set: { name: markup, emptyFolders: [] } }), message(2, { replyTo: 'm1' })],
    [
      view('m1', markup, 'offered', { folder: [markup] }),
      view('m2', markup, 'complete', { mimeType: `image/${markup}` }),
    ],
    { title: markup, name: markup },
  );
  expect(html).not.toMatch(/<\/?script|&amp;|"'/);
  expect(html).toContain('<p dir="auto">&#34;&#39;&#62;&#60;script&#62;alert(1)&#60;/script&#62;&#38;amp;</p>');
  expect(json.messages[0].text).toBe(markup);
});
