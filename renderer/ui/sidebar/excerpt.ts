import { foldForSearch } from '../../../shared-kernel/records';

const LEAD = 24;
const LENGTH = 160;

export interface Excerpt {
  before: string;
  match: string;
  after: string;
}

/** The part of `text` around the first word of `query` that it holds, found the way that search finds it. */
export function excerpt(text: string, query: string): Excerpt | undefined {
  // Folding changes lengths, so each folded unit remembers which character it came from.
  const characters = text.replace(/\s+/g, ' ').match(/\P{M}\p{M}*/gu) ?? [];
  const parts = characters.map(foldForSearch);
  const origins = parts.flatMap((part, index) => Array<number>(part.length).fill(index));
  const folded = parts.join('');
  const term = foldForSearch(query)
    .split(/\s+/)
    .find((word) => word && folded.includes(word));
  if (!term) return undefined;

  const at = folded.indexOf(term);
  const start = origins[at] ?? 0;
  const end = (origins[at + term.length - 1] ?? start) + 1;
  return {
    before: (start > LEAD ? '…' : '') + characters.slice(Math.max(0, start - LEAD), start).join(''),
    match: characters.slice(start, end).join(''),
    after: characters.slice(end, end + LENGTH).join(''),
  };
}
