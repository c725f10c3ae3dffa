import { expect, it } from 'vitest';
import { summarize } from '../file-view';
import { MessageMeters } from './meters';

it('names the route from the first byte, before there is a speed', () => {
  const meters = new MessageMeters();
  meters.count('message', { id: 'lane', holder: 'ana', route: 'direct' }, 10_000);
  meters.count('message', { id: 'silent', holder: 'ben', route: 'webrtc' }, 0);
  expect(meters.of('message')).toEqual({ rate: 0, routes: ['direct'], sources: ['ana'] });
});

it('gives a folder a speed and a route though none of its files lasts until a sample', () => {
  const meters = new MessageMeters();
  for (let file = 0; file < 100; file++) meters.count('folder', { id: 'lane', holder: 'ana', route: 'direct' }, 10_000);
  meters.sample(250, ['folder']);
  const file = {
    status: 'receiving',
    size: 1,
    received: 0,
    rate: 0,
    routes: [],
    sources: [],
    uploads: [],
    together: meters.of('folder'),
  };
  expect(summarize([file, file])).toMatchObject({ rate: 1_200_000, routes: ['direct'], sources: ['ana'] });
  expect(summarize([file]).rate, 'one file among others has its own speed').toBe(0);
  meters.sample(250, []);
  expect(meters.of('folder')).toBeUndefined();
});
