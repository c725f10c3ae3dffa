import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { textSpans } from './text-spans';

const linksIn = (text: string) => textSpans(text).flatMap((span) => (span.type === 'link' ? [span.href] : []));

describe('a message’s text', () => {
  it('has links without the punctuation around them', () => {
    expect(linksIn('See (https://example.org/a), www.example.org or ana@example.org.')).toEqual([
      'https://example.org/a',
      'https://www.example.org',
      'mailto:ana@example.org',
    ]);
  });

  it('has no link for a file name, another scheme, or an address in code', () => {
    expect(linksIn('notes.md backup.zip file:///etc/hosts javascript:alert(1) `https://example.org`')).toEqual([]);
  });

  it('has code within a line, and blocks without their fences and language', () => {
    expect(textSpans('Run `ls`:\n```sh\n  ls -l\n```\nthen')).toEqual([
      { type: 'text', text: 'Run ' },
      { type: 'code', text: 'ls' },
      { type: 'text', text: ':' },
      { type: 'block', text: '  ls -l' },
      { type: 'text', text: 'then' },
    ]);
  });

  it('keeps a backtick that opens nothing', () => {
    expect(textSpans('it`s\n``` open')).toEqual([{ type: 'text', text: 'it`s\n``` open' }]);
  });

  it('loses no character outside code, and links only to the web and mail', async () => {
    const pieces = [
      'https://',
      'www.',
      'a',
      '.org',
      '/',
      '@',
      ' ',
      '\n',
      '<b>',
      'mailto:',
      'file://',
      '\u202e',
      '😀',
      '(',
      ')',
    ];
    await fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 20 }), (parts) => {
        const text = parts.join('');
        expect(textSpans(text).reduce((all, span) => all + span.text, '')).toBe(text);
        for (const href of linksIn(text)) expect(href).toMatch(/^(https?|mailto):/);
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});
