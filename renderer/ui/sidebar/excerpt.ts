import { foldForSearch } from '../../../shared-kernel/records';

const LEAD = 24;
const LENGTH = 160;

export interface Excerpt {
  before: string;
  match: string;
  after: string;
}

function partAt(parts: readonly string[], offset: number): number {
  let passed = 0;
  return parts.findIndex((part) => (passed += part.length) > offset);
}

/** The part of `text` around the first word of `query` that it holds, found the way that search finds it. */
export function excerpt(text: string, query: string): Excerpt | undefined {
  // Folding changes lengths, so it is done a character at a time, and a match is traced back through them.
  const characters = text.replace(/\s+/g, ' ').match(/\P{M}\p{M}*/gu) ?? [];
  const folds = new Map([...new Set(characters)].map((character) => [character, foldForSearch(character)]));
  const parts = characters.map((character) => folds.get(character) ?? '');
  const folded = parts.join('');
  const term = foldForSearch(query)
    .split(/\s+/)
    .find((word) => word && folded.includes(word));
  if (!term) return undefined;

  const at = folded.indexOf(term);
  const start = partAt(parts, at);
  const end = partAt(parts, at + term.length - 1) + 1;
  return {
    before: (start > LEAD ? '…' : '') + characters.slice(Math.max(0, start - LEAD), start).join(''),
    match: characters.slice(start, end).join(''),
    after: characters.slice(end, end + LENGTH).join(''),
  };
}
