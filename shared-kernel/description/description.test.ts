import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { errorKind } from '../errors/ferry-error';
import { NEVER } from '../relay/stored-copy';
import { followRedirect, formatDescription, parseDescription } from './description';
import { decodeText, formatLink, readDescription } from './description-text';
import { describeTree, treeIn, type LinkedTree } from './ferry-description';
import { formatFileSize, parseFileSize } from './file-size';

const NORTH = 'xftp://bm9ydGg=@north.example.org,north.onion:5443';
const SOUTH = 'xftp://c291dGg=:pass@south.example.org';
// The digest of chunk 2 is on its first replica, which is not the first in the file.
const SAMPLE = `chunkSize: 4mb
digest: d2hvbGU=
key: ${'A'.repeat(43)}=
nonce: ${'B'.repeat(32)}
party: recipient
replicas:
- chunks:
  - 1:aWQx:a2V5:b25l
  - 2:aWQz:a2V5
  server: ${NORTH}
- chunks:
  - 2:aWQy:a2V5:dHdv:64kb
  server: ${SOUTH}
size: 4160kb
`;
const sample = parseDescription(SAMPLE);
const link = formatLink('https://relay.example.org', sample);

describe('a description', () => {
  it('is folded into chunks, and written back byte for byte', () => {
    expect(sample.size).toBe(4_259_840);
    expect(
      sample.chunks.map(({ number, size, digest, replicas }) => [
        number,
        size,
        digest,
        replicas.map((one) => one.server),
      ]),
    ).toEqual([
      [1, 4_194_304, 'b25l', [NORTH]],
      [2, 65_536, 'dHdv', [SOUTH, NORTH]],
    ]);
    expect(formatDescription(sample)).toBe(SAMPLE);
  });

  it('may be empty', () => {
    expect(parseDescription(SAMPLE.replace(/replicas:.*/s, 'replicas: []\nsize: 0gb')).chunks).toEqual([]);
  });

  it('writes sizes in the largest exact unit', () => {
    const sizes = { '0gb': 0, '1023': 1023, '1kb': 1024, '1536kb': 1_572_864, '2048gb': 2 ** 41 };
    for (const [text, bytes] of Object.entries(sizes))
      expect([formatFileSize(bytes), parseFileSize(text)]).toEqual([text, bytes]);
  });

  it.each([
    [/- 2:/g, '- 3:', 'not sequential from 1'],
    ['- 1:', '- 0:', 'not sequential from 1'],
    ['4160kb', '4161kb', 'add up to 4259840 bytes'],
    ['aWQz:a2V5', 'aWQz:a2V5:b25l', 'disagree on its digest'],
    ['aWQz:a2V5', 'aWQz:a2V5:dHdv:1mb', 'disagree on its size'],
    [':b25l', '', 'chunk 1 has no digest'],
    [':b25l', ':b25', 'is not chunkNo:replicaId'],
    ['4mb', '4.5mb', 'chunkSize must be a whole number'],
    ['recipient', 'both', 'party must be recipient or sender'],
    [/key: .*\n/, '', 'key is missing'],
    [/key: .*/, 'key: a2V5', 'key must be 32 bytes'],
    [SOUTH, 'south', 'server must be an xftp://'],
    ['party', 'size: 1\nparty', 'it is not YAML'],
    [/.*/s, '', 'it is empty'],
    [/.*/s, 'Hello', 'must have the keys'],
    [/.*/s, '['.repeat(100_000), 'nested more than'],
    [/.*/s, '[a,'.repeat(100_000), 'nested more than'],
    [/.*/s, '- '.repeat(100_000), 'nested more than'],
    [/.*/s, 'x'.repeat(5_000_000), 'larger than 4 MiB'],
  ])('is refused with the cause (%#)', (from, to, cause) => {
    expect(() => readDescription(SAMPLE.replace(from, to))).toFailSaying(cause);
  });

  it('follows a redirect only to what it promised', () => {
    const outer = (size: number, digest: string) =>
      parseDescription(formatDescription({ ...sample, redirect: { size, digest } }));
    const honest = outer(sample.size, sample.digest);
    expect(formatDescription(honest)).toContain('redirect:\n  digest: d2hvbGU=\n  size: 4259840\n');
    expect(followRedirect(honest, SAMPLE)).toEqual(sample);
    expect(() => followRedirect(outer(1, sample.digest), SAMPLE)).toFailSaying("redirect's size");
    expect(() => followRedirect(outer(sample.size, 'b25l'), SAMPLE)).toFailSaying("redirect's digest");
    expect(() => followRedirect(honest, formatDescription(honest))).toFailSaying('another redirect');
  });

  it('is read or refused by name, whatever is done to its text', async () => {
    const property = fc.property(
      fc.constantFrom(SAMPLE, link),
      fc.nat(500),
      fc.nat(9),
      fc.string(),
      (text, at, cut, added) => {
        try {
          const read = readDescription(text.slice(0, at) + added + text.slice(at + cut));
          return read.chunks.reduce((sum, { size }) => sum + size, 0) === read.size;
        } catch (error) {
          return errorKind(error) === 'bad-description';
        }
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 1500 });
  });
});

describe('as people pass it on', () => {
  const windows = SAMPLE.replaceAll('\n', '\r\n');
  it.each([
    ['a BOM and CRLF', Buffer.from(`\ufeff${windows}`)],
    ['UTF-16', Buffer.from(`\ufeff${windows}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le').swap16()],
    ['UTF-16 with no BOM', Buffer.from(SAMPLE, 'utf16le')],
    ['a link in a file', Buffer.from(`${link}\r\n`)],
  ])('opens with %s', (_, bytes) => expect(readDescription(decodeText(bytes))).toEqual(sample));

  it.each([
    link.replace(/^[^#]*/, 'simplex:/file') + '&data=%7B%7D',
    `Hello,\n\n> ${link.replace(/.{60}/g, '$&\r\n> ')}.\n\nRegards`,
    `<${link.replace(/.{72}/g, '$& ')}>`,
    `(see ${link})`,
    link.replace(/%0A$/, ''),
    link.replaceAll('%20', '+'),
  ])('opens from a link (%#)', (text) => expect(readDescription(text)).toEqual(sample));

  it('never takes a link that is cut short for a whole one', () => {
    for (let length = link.indexOf('desc=') + 5; length < link.length - '%0A'.length; length++) {
      expect(() => readDescription(link.slice(0, length))).toFailSaying('cut short');
    }
  });
});

describe("Ferry's use of it", () => {
  const tree: LinkedTree = {
    ...{ digest: 'ab'.repeat(32), key: 'A'.repeat(43), nonce: new Uint8Array(24), manifestId: 'cd'.repeat(32) },
    data: [
      ['01'.repeat(32), 2 ** 28],
      ['02'.repeat(32), 5],
    ],
    places: [
      { url: 'https://z.example.org', expiresAt: 1_800_000_000_000 },
      { url: 'http://10.0.0.2:8090', expiresAt: NEVER },
    ],
  };

  it('carries a tree and its relays through a link', () => {
    expect(treeIn(readDescription(formatLink('ferry:/', describeTree(tree))))).toEqual(tree);
  });

  it('names XFTP, and a size past the limit', () => {
    expect(() => treeIn(sample)).toFailSaying('Ferry does not speak XFTP');
    expect(() => treeIn(describeTree({ ...tree, data: [['01'.repeat(32), 2 ** 50]] }))).toFailSaying('1 PiB');
  });
});

it.each([
  ['starts of a query', '#?'.repeat(500_000)],
  ['a link with no line feed', `#/?desc=${'a'.repeat(1_000_000)}`],
  ['keys', Array.from({ length: 100_000 }, (_, index) => `k${index}: 1\n`).join('')],
])('refuses a megabyte of %s without hanging', (_what, text) => {
  expect(() => readDescription(text)).toFailSaying(/not valid|cut short/);
});
