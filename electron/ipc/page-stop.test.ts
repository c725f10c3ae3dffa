import { setImmediate } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { PageStop } from './page-stop';

const isDone = (work: Promise<void>) => Promise.race([work.then(() => true), setImmediate(false)]);

it('waits for the page that is loaded now, until it is ready', async () => {
  const stop = new PageStop();
  const [before, page] = [stop.connect(), stop.connect()];
  void before.api['await-quit']();
  const asked = page.api['await-quit']();
  expect(await isDone(asked)).toBe(false);

  const stopped = stop.request();
  before.close();
  expect([await isDone(asked), await isDone(stopped)]).toEqual([true, false]);
  await page.api['ready-to-quit']();
  expect(await isDone(stopped)).toBe(true);
});

it('does not wait for a page that failed to start, or that crashes', async () => {
  const stop = new PageStop();
  const page = stop.connect();
  expect(await isDone(stop.request())).toBe(true);

  void page.api['await-quit']();
  const stopped = stop.request();
  page.close();
  expect(await isDone(stopped)).toBe(true);
});
