import { expect, it } from 'vitest';
import { excerpt } from './excerpt';

it('marks the match as it was written, though search ignores case and accents', () => {
  expect(excerpt('Die Straße zum Café', 'STRASSE')).toEqual({ before: 'Die ', match: 'Straße', after: ' zum Café' });
  expect(excerpt('zum Cafe\u0301 hin', 'café')?.match).toBe('Cafe\u0301');
  expect(excerpt('明日の会議は十時', '会議')?.match).toBe('会議');
});

it('starts shortly before a match that is far into the text', () => {
  expect(excerpt(`${'x'.repeat(500)} needle`, 'needle')?.before).toBe(`…${'x'.repeat(23)} `);
});

it('gives nothing when no word of the query is there', () => {
  expect(excerpt('hay', 'needle')).toBeUndefined();
});
