import type { Attachment, Keep } from '../../../shared-kernel/records';
import type { ListedFile } from '../../../shared-kernel/store/volume';
import { familiesOf } from './usage';

/** A complete file that someone else sent, and that nothing is using now. */
export interface Evictable {
  file: Attachment;
  usedAt: number;
  /** Its own rule, or else its conversation's. */
  keep: Keep | undefined;
}

export interface Eviction {
  files: Attachment[];
  frees: number;
  /** It goes even if the limit is met. */
  unwanted: boolean;
}

/**
 * What may go, in the order in which it should: the unwanted, then the least recently used.
 * What was used after `settledAt` may still be in use. Of that, the unwanted stay for now, and so does the message
 * used last, or a download larger than the limit would vanish before it could be opened.
 */
export function evictionOrder(
  stored: readonly ListedFile[],
  evictable: readonly Evictable[],
  settledAt: number,
): Eviction[] {
  const latest = evictable.reduce<Evictable | undefined>((a, b) => (a && a.usedAt >= b.usedAt ? a : b), undefined);
  const spared = latest && latest.usedAt > settledAt ? latest.file.messageId : undefined;
  const byPath = new Map(
    evictable
      .filter(({ keep, file }) => keep !== 'always' && file.messageId !== spared)
      .map((one) => [one.file.relativePath, one]),
  );
  const isUnwanted = ({ keep, usedAt }: Evictable): boolean => keep === 'never' && usedAt <= settledAt;
  const evictions = familiesOf(stored).flatMap(({ bytes, files }) => {
    const members = files.flatMap(({ path }) => byPath.get(path) ?? []);
    const isWhole = members.length === files.length;
    const usedAt = members.reduce((last, one) => Math.max(last, one.usedAt), 0);
    const group = (of: Evictable[], unwanted: boolean, frees: number): (Eviction & { usedAt: number })[] =>
      of.length > 0 ? [{ files: of.map(({ file }) => file), frees, unwanted, usedAt }] : [];
    const wanted = members.filter((one) => !isUnwanted(one));
    return [
      ...group(members.filter(isUnwanted), true, isWhole && wanted.length === 0 ? bytes : 0),
      // Removing some of a family would free nothing.
      ...group(isWhole ? wanted : [], false, bytes),
    ];
  });
  return evictions.sort((a, b) => Number(b.unwanted) - Number(a.unwanted) || a.usedAt - b.usedAt);
}
