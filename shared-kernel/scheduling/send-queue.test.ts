import { expect, it } from 'vitest';
import { SendQueue } from './send-queue';

it('lets what a player wants, then small files, overtake a large one between its pieces', async () => {
  const queue = new SendQueue();
  const sent = [];
  const stop = new AbortController();
  const add = (name, fileSize, more = {}) =>
    queue.add({
      range: [0, 2],
      fileSize,
      urgent: false,
      signal: new AbortController().signal,
      perTurn: 1,
      send: async ([piece]) => void sent.push(name + piece),
      ...more,
    });
  const jobs = [
    add('large', 1e9),
    add('broken', 1e9, { send: () => Promise.reject(new Error('unreadable')) }),
    add('cancelled', 1e9, { signal: stop.signal }),
    add('later', 1e9),
    add('small', 1e6),
    add('video', 1e9, { urgent: true }),
  ];
  stop.abort();
  const outcomes = await Promise.allSettled(jobs);
  expect(sent).toEqual(['large0', 'video0', 'video1', 'small0', 'small1', 'large1', 'later0', 'later1']);
  expect(outcomes.map(({ status }) => status === 'rejected')).toEqual([false, true, false, false, false, false]);
});

it('sends a range in runs, of which the last may be short', async () => {
  const runs = [];
  const send = async (run) => void runs.push(run.join('-'));
  const { signal } = new AbortController();
  await new SendQueue().add({ range: [3, 13], fileSize: 1e9, urgent: false, signal, perTurn: 4, send });
  expect(runs).toEqual(['3-7', '7-11', '11-13']);
});
