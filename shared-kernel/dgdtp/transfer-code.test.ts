import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { FerryError } from '../errors/ferry-error';
import { formatCodeLink, formatDesktopCodeLink, generateCode, parseCode } from './transfer-code';

it('draws codes from the whole alphabet, without I and O', () => {
  const codes = Array.from({ length: 500 }, generateCode);
  for (const code of codes) expect(code).toMatch(/^[A-HJ-NP-Z]{4}-\d{4}$/);
  expect(new Set(codes.join('')).size).toBe(24 + 10 + 1);
});

it.each([
  'KQTW-4801',
  'kqtw4801',
  ' k q t w  48 01\n',
  'KQTW–4801',
  'KQTW — 4801.',
  'KQTW−4801',
  '“kqtw_48O1”',
  'ＫＱＴＷ－４８０１',
  'KQTW\u200b-480l',
])('takes %j as a code', (typed) => {
  expect(parseCode(typed)).toEqual({ code: 'KQTW-4801', servers: [] });
});

it.each(['', 'KQTW-482', 'KQTW-48211', '4821-KQTW'])('says what a code looks like, given %j', (typed) => {
  expect(() => parseCode(typed)).toFailSaying('four letters and four digits');
});

it('finds the code and its servers in a link, whatever is around it', () => {
  const link = { code: 'KQTW-4821', servers: ['https://example.org/ferry', 'http://192.168.1.4:2000'] };
  for (const text of [formatCodeLink(link), formatDesktopCodeLink(link)]) {
    expect(parseCode(`Here: <${text}>. Thanks`)).toEqual(link);
    expect(parseCode(`${text}. Bye`)).toEqual(link);
  }
  for (const text of ['https://example.org/p2p/kqtw-4821', 'example.org/#code=KQTW-\n4821']) {
    expect(parseCode(text)).toEqual({ code: 'KQTW-4821', servers: ['https://example.org'] });
  }
  expect(() => parseCode('https://example.org/#code=KQTW-48')).toFailSaying('cut short');
});

it('gives a code or an explanation for any text', async () => {
  const piece = fc.oneof(
    fc.string(),
    fc.constantFrom('https://', 'ferry://', '#code=', '/p2p/', 'ABCD-1234', '&server=', '%'),
  );
  await fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      try {
        return /^[A-Z]{4}-\d{4}$/.test(parseCode(pieces.join('')).code);
      } catch (error) {
        return error instanceof FerryError;
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});

it('refuses a link of a million slashes without hanging', () => {
  expect(() => parseCode(`https://a${'/'.repeat(1_000_000)}x`)).toFailSaying(/no transfer code/);
});
