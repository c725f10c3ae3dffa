import { defer, EMPTY, expand, reduce, takeWhile, type Observable, mergeAll, map } from 'rxjs';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { foldForSearch, type Attachment, type Message } from '../../../shared-kernel/records';

const SEARCH_TERMS = 16;
const ROWS_PER_READ = 1000;

export function searchTermsOf(query: string): string[] {
  return foldForSearch(query)
    .split(/[\s\0]+/)
    .filter(Boolean)
    .slice(0, SEARCH_TERMS);
}

/**
 * Which file of a folder, or of another set, a search found the message by: the first whose name has most of the words
 * that its text and the folder's name lack. The rows are read a page at a time, and no further than they need be.
 */
export function matchingFile(
  records: Pick<Records, 'get-attachment-page'>,
  { id: messageId, text, set }: Message,
  query: string,
): Observable<Attachment | undefined> {
  const shown = foldForSearch(`${text}\n${set?.name ?? ''}`);
  const terms = searchTermsOf(query).filter((term) => !shown.includes(term));
  if (!set || terms.length === 0) return EMPTY;
  const page = (after?: Attachment): Promise<Attachment[]> =>
    records['get-attachment-page']({ of: { messageId }, after, lean: true, limit: ROWS_PER_READ });
  return defer(() => page()).pipe(
    expand((rows) => (rows.length < ROWS_PER_READ ? EMPTY : page(rows.at(-1)))),
    mergeAll(),
    map((file) => {
      const name = foldForSearch(file.name);
      return { file, found: terms.filter((term) => name.includes(term)).length };
    }),
    takeWhile(({ found }) => found < terms.length, true),
    reduce((best, next) => (next.found > best.found ? next : best), {
      file: undefined as Attachment | undefined,
      found: 0,
    }),
    map(({ file }) => file),
  );
}
