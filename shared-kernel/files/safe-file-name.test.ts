import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { displayFileName, numberedName, safeFileName, TreeNamer } from './safe-file-name';

const RUNS = { seed: 1, numRuns: 1500 };
const PARTS = [
  'a',
  'A',
  '.',
  '..',
  ' ',
  '/',
  '\\',
  ':',
  '?',
  'AUX',
  'com1',
  '.txt',
  '.tar',
  '.exe',
  ' (2)',
  'é',
  'e\u0301',
];
const ODD_PARTS = ['ß', 'SS', 'ẞ', '\u202e', '\0', '\n', '\ud800', '\uffff', '\u200c', '\u00a0', '😀'];
const LONG_PARTS = ['文'.repeat(84), ' '.repeat(250), 'x'.repeat(248), '.'.repeat(250)];
const anyName = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 300 }),
  fc.array(fc.constantFrom(...PARTS, ...ODD_PARTS, ...LONG_PARTS), { maxLength: 6 }).map((parts) => parts.join('')),
);

function expectLegal(name) {
  expect(name).not.toMatch(/^$|[<>:"/\\|?*\p{Cc}\p{Cs}\p{Bidi_Control}\uffff]|[. ]$|^ /u);
  expect(name.split('.')[0].trimEnd()).not.toMatch(/^(con|prn|aux|nul|com\d|lpt\d)$/i);
  expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
}

describe('safeFileName', () => {
  it.each([
    ['report.pdf', 'report.pdf'],
    ['README', 'README'],
    ['.gitignore', '.gitignore'],
    ['a:b?.txt', 'a_b_.txt'],
    ['AUX', '_AUX'],
    ['nul.tar.gz', '_nul.tar.gz'],
    ['auxiliary.txt', 'auxiliary.txt'],
    ['notes.txt. ', 'notes.txt'],
    ['..', 'file'],
    ['../../etc/passwd', '.._.._etc_passwd'],
    ['cafe\u0301.txt', 'café.txt'],
    ['photo\u202egpj.exe', 'photo_gpj.exe'],
    [`${'文'.repeat(100)}.tar.gz`, `${'文'.repeat(82)}.tar.gz`],
    [`aux${' '.repeat(300)}x`, '_aux'],
    [`${'x'.repeat(251)}.exe${'y'.repeat(20)}`, `${'x'.repeat(251)}_exe`],
  ])('saves %j as %j', (name, expected) => expect(safeFileName(name)).toBe(expected));

  it('gives a legal name that a second pass leaves alone, numbered or not', async () => {
    await fc.assert(
      fc.property(anyName, fc.integer({ min: 1, max: 20_000 }), (name, number) => {
        const safe = safeFileName(name);
        expectLegal(safe);
        expect(safeFileName(safe)).toBe(safe);
        expectLegal(numberedName(safe, number));
      }),
      RUNS,
    );
  });

  it('keeps the extension', async () => {
    await fc.assert(
      fc.property(anyName, fc.stringMatching(/^\.[a-zA-Z0-9]{1,12}$/), (stem, extension) => {
        const safe = safeFileName(`${stem}x${extension}`);
        expect(safe.slice(-extension.length)).toBe(extension);
        expect(numberedName(safe, 12).slice(-extension.length)).toBe(extension);
      }),
      RUNS,
    );
  });
});

describe('displayFileName', () => {
  it('shows a name as it was sent', () => {
    for (const name of ['a:b?.txt', 'AUX', 'end. ', 'cafe\u0301', 'تقرير.pdf', '👨‍👩‍👧.png']) {
      expect(displayFileName(name)).toBe(name);
    }
  });

  it('shows what would hide the true extension', () => {
    expect(displayFileName('photo\u202egpj.exe')).toBe('photo\ufffdgpj.exe');
    expect(displayFileName('photo.jpg\n\0.exe')).toBe('photo.jpg\ufffd\ufffd.exe');
  });
});

describe('TreeNamer', () => {
  it('numbers names that one system or another takes for the same', () => {
    const namer = new TreeNamer();
    const names = ['a.txt', 'A.TXT', 'a (3).txt', 'a.txt', 'é', 'e\u0301', 'b:', 'b?', 'x.tar.gz', 'x.tar.gz'];
    expect(names.flatMap((name) => namer.file([], name))).toEqual([
      ...['a.txt', 'A (2).TXT', 'a (3).txt', 'a (4).txt'],
      ...['é', 'é (2)', 'b_', 'b_ (2)', 'x.tar.gz', 'x (2).tar.gz'],
    ]);
  });

  it('keeps a folder together, and apart from a file or folder of a like name', () => {
    const namer = new TreeNamer();
    expect(namer.file([], 'docs')).toEqual(['docs']);
    expect(namer.file(['docs'], 'a')).toEqual(['docs (2)', 'a']);
    expect(namer.file(['Docs'], 'a')).toEqual(['Docs (3)', 'a']);
    expect(namer.file(['docs'], 'b')).toEqual(['docs (2)', 'b']);
  });

  it('gives every file a legal path that is neither another file nor a folder', async () => {
    const name = fc.oneof(fc.constantFrom(...PARTS, ...ODD_PARTS), anyName);
    await fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.array(name, { maxLength: 2 }), name), { maxLength: 40, size: 'max' }),
        (files) => {
          const namer = new TreeNamer();
          const paths = files.map(([folder, file]) => namer.file(folder, file));
          paths.flat().forEach(expectLegal);
          const keys = paths.map((path) => path.join('/').normalize('NFD').toLowerCase());
          expect(new Set(keys).size).toBe(files.length);
          expect(keys.filter((key) => keys.some((other) => other.startsWith(`${key}/`)))).toEqual([]);
        },
      ),
      { ...RUNS, numRuns: 150 },
    );
  });

  it('names a full folder of long names that all collide once numbered', () => {
    const namer = new TreeNamer();
    const names = Array.from({ length: 10_000 }, (_, index) => 'x'.repeat(251) + String(1000 + (index >> 1)));
    expect(new Set(names.flatMap((name) => namer.file([], name))).size).toBe(10_000);
  });
});
