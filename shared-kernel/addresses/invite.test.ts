import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatInvite, parseInvite } from './invite';

const invite = {
  secret: 'ab'.repeat(32),
  name: 'Harbour 港',
  servers: ['https://ferry.example.org'],
  token: 'open sesame',
};
const link = formatInvite(invite);

it('comes back as it was made, whatever the name', async () => {
  await fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1, maxLength: 10 }), (name) => {
      expect(parseInvite(formatInvite({ ...invite, name }))).toEqual({ ...invite, name });
    }),
    { seed: 1 },
  );
});

it.each([
  ['spaces and line breaks around it', `  \n${link} \r\n`],
  ['a full stop after it', `${link}.`],
  ['a sentence around it', `Join us at <${link}> when you can`],
  ['the wrapping and quoting of a mail program', link.replace(/.{30}/g, '$&\r\n> ')],
  ['that quoting, pasted into a field of one line', link.replace(/.{30}/g, '$& > ')],
  ['zero-width spaces in it', link.replace(/.{20}/g, '$&\u200b')],
  ['an escaped hash sign', link.replace('#join=', '%23join%3D')],
  ["the app's own scheme", link.replace('https://ferry.example.org', 'ferry://join')],
])('is found with %s', (_case, text) => expect(parseInvite(text)).toEqual(invite));

it('names a link that is cut short as such, wherever it is cut', () => {
  for (let length = 'https:'.length; length < link.length; length++)
    expect(() => parseInvite(link.slice(0, length))).toFailSaying(/cut short/);
});

it('refuses a link with a character changed', () => {
  for (let at = link.indexOf('=') + 1; at < link.length - 1; at++) {
    const changed = link.slice(0, at) + (link[at] === 'A' ? 'B' : 'A') + link.slice(at + 1);
    expect(() => parseInvite(changed)).toFailSaying(/damaged|cut short|newer version/);
  }
});

it('says what other text is', () => {
  expect(() => parseInvite('hello')).toFailSaying(/not a Ferry invite/);
  expect(() => parseInvite('https://x/#join=AgAA')).toFailSaying(/newer version/);
});
