import { expect, it } from 'vitest';
import { stunServersIn } from './stun-servers';

it('takes each server that answers over UDP once, with the default port where none is given', () => {
  const urls = ['stun:a.example', 'turn:a.example:3478?transport=udp', 'turn:192.0.2.1:99'];
  const unusable = [
    'stuns:b.example',
    'turn:b.example?transport=tcp',
    'stun:[::1]:3478',
    'stun:b.example:99999',
    'stun:',
  ];
  expect(stunServersIn([{ urls: unusable }, { urls }])).toEqual([
    { host: 'a.example', port: 3478 },
    { host: '192.0.2.1', port: 99 },
  ]);
});

it('takes no more than four', () => {
  expect(stunServersIn([{ urls: [1, 2, 3, 4, 5].map((port) => `stun:a.example:${port}`) }])).toHaveLength(4);
});
