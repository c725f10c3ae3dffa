import { expect, it } from 'vitest';
import { DownloadQueue } from './download-queue';

it('runs three large files at once in the order asked, and never makes a small one wait for them', () => {
  const queue = new DownloadQueue();
  const jobs = [1e9, 2e9, 3e9, 4e9, 1000].map((size) => ({ size }));
  for (const job of jobs) queue.set(job, 'ready');
  for (let job = queue.next(); job; job = queue.next()) queue.set(job, 'running');
  expect(queue.running().map(({ size }) => size)).toEqual([1000, 1e9, 2e9, 3e9]);
  queue.set(jobs[1], 'idle');
  expect(queue.next()).toBe(jobs[3]);
});
