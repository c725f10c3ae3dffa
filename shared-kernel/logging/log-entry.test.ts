import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FerryError, problemOf } from '../errors/ferry-error';
import { logEntry, loggedError } from './log-entry';

const withoutTime = (message, error?) => logEntry(message, error).replace(/^\S+ /, '');

describe('logEntry', () => {
  it.each([
    ['joined ferry://join/#abc.def today', 'joined <link> today'],
    ['wss://chat.example.org:8080/ws?token=x closed', '<link> closed'],
    ["ENOENT: no such file, open '/home/ana/Ana's plan.pdf'", 'ENOENT: no such file, open <text>'],
    ['cannot read /home/ana/My Secret Plan', 'cannot read <path>'],
    ['cannot read C:\\Users\\Ana\\plan', 'cannot read <path>'],
    ['cannot read \\\\nas\\share', 'cannot read <path>'],
    ['connect ECONNREFUSED 192.168.1.20:8080', 'connect ECONNREFUSED <address>:8080'],
    ['dial fe80::1c2b:3d%eth0 and [2001:db8::1]', 'dial <address> and [<address>]'],
    ['getaddrinfo ENOTFOUND chat.example.org', 'getaddrinfo ENOTFOUND <name>'],
    ['could not hash 計画.pdf', 'could not hash <name>'],
    ['Unexpected token, "meet at noon" is not valid JSON', 'Unexpected token, <text> is not valid JSON'],
    ['one\n2030-01-01 forged line', 'one 2030-01-01 forged line'],
    ['Ferry 0.1.0 started on Electron 45.8.2, read/write', 'Ferry 0.1.0 started on Electron 45.8.2, read/write'],
  ])('writes %j as %j', (message, expected) => expect(withoutTime(message)).toBe(expected));

  it('never keeps a key, an id or an address, wherever it stands', async () => {
    const bytes = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((key) => Buffer.from(key));
    const secret = fc.oneof(
      bytes.map((key) => key.toString('hex', 0, 16)),
      bytes.map((key) => key.toString('base64url')),
      fc.ipV4(),
      fc.ipV6().filter((address) => address.length > 6),
    );
    const around = fc.constantFrom('', ' ', 'peer ', 'key=', '(', '[', '\n', ', ');
    await fc.assert(
      fc.property(around, secret, around, (before, value, after) => {
        const text = `${before}${value} ${after}`;
        expect(withoutTime(text, new Error(text))).not.toContain(value);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  it.each([
    [new FerryError('lost.while-saving', { name: 'Book club' }), 'lost while-saving'],
    [new FerryError('cannot-save.destination', { name: 'Plan', systemCode: 'EIO' }), 'cannot-save destination EIO'],
    [new FerryError(problemOf(new Error('x is null in /home/ana'))), 'unexpected x is null in <path>'],
    [new FerryError('no-picker', { cause: problemOf(new Error('No gesture')) }), 'no-picker unexpected No gesture'],
  ])('keeps the codes and causes of %s but no names, also when it comes from the page', (error, expected) => {
    for (const thrown of [error, structuredClone(loggedError(error))])
      expect(withoutTime('Saving', thrown).split('\n')[0]).toBe(`Saving: FerryError ${expected}`);
  });

  it('keeps where an error was thrown, without the folders', () => {
    const stack = [
      'TypeError: x is null',
      '    at async Store.read (/home/ana/My Apps/ferry/main.cjs:10:5)',
      '    at ferry-app://app/assets/index-Bx1.js:2:77',
    ].join('\n');
    expect(withoutTime('Page', { name: 'TypeError', message: 'x is null', stack })).toBe(
      'Page: TypeError x is null\n    at Store.read (main.cjs:10:5)\n    at <anonymous> (index-Bx1.js:2:77)',
    );
  });

  it('drops a quotation that is too long to see the end of', () => {
    expect(withoutTime(`Bad value "${'private words '.repeat(1000)}"`)).toBe('Bad value ');
  });
});
