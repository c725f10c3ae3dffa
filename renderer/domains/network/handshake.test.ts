import { expect, it } from 'vitest';
import { Identity } from '../identity/identity';
import { isHelloValid, makeHello } from './handshake';

const [ana, ben, eve] = ['01', '02', '03'].map((byte) => new Identity(byte.repeat(32)));
const hello = makeHello(ana, { roomId: 'room', local: 'A', remote: 'B' }, ['parallel']);
const atBen = { roomId: 'room', local: 'B', remote: 'A' };

it('proves the key to the other end of this very connection', () =>
  expect(isHelloValid(hello, ben.id, atBen)).toBe(true));

it.each([
  ['passed on by someone in the middle', hello, { ...atBen, remote: 'E' }],
  ['meant for another connection', hello, { ...atBen, local: 'C' }],
  ['reflected', hello, { ...atBen, local: 'A', remote: 'B' }],
  ['from another room', hello, { ...atBen, roomId: 'other' }],
  ['under another key', { ...hello, peerId: eve.id }, atBen],
  ['stripped of a capability', { ...hello, capabilities: [] }, atBen],
  [
    'bound to nothing',
    makeHello(ana, { roomId: 'room', local: '', remote: '' }, []),
    { roomId: 'room', local: '', remote: '' },
  ],
])('refuses a hello that is %s', (_case, message, binding) =>
  expect(isHelloValid(message, ben.id, binding)).toBe(false),
);

it('keys a direct conversation from the two identities alone', () => {
  expect(ana.directKeys(ben.id).conversationId).toBe(ben.directKeys(ana.id).conversationId);
  expect(eve.directKeys(ben.id).conversationId).not.toBe(ana.directKeys(ben.id).conversationId);
});
