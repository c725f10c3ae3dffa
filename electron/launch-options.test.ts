import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { parseLaunchOptions } from './launch-options';

it("reads its two flags among Electron's", () => {
  expect(
    parseLaunchOptions([
      '.',
      '--no-sandbox',
      '--profile',
      'my profile',
      '--server=ferry.example.org/',
      'ferry://join/#join=x',
    ]),
  ).toEqual({
    profile: resolve('my profile'),
    server: 'https://ferry.example.org',
  });
});

it('names a flag that lacks its value, or has a bad one', () => {
  for (const args of [['--profile'], ['--profile', '--server', 'x'], ['--profile=']])
    expect(() => parseLaunchOptions(args)).toFailSaying('--profile needs a value.');
  expect(() => parseLaunchOptions(['--server', 'ftp://x'])).toFailSaying(/not a server address/);
});
