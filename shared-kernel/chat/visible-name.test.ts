import { expect, it } from 'vitest';
import { visibleName } from './visible-name';

it('sees through invisible characters, width, spaces and case', () => {
  for (const name of ['Ana\u200b', 'A\u00adna', 'Ａｎａ', 'a na', 'Ana\u3164', '\u2800Ana'])
    expect(visibleName(name)).toBe('ana');
  expect(visibleName('\u200b\u2060')).toBe('');
});
