import type { Message } from '../../../shared-kernel/records';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { counted } from '../wording';
import { withoutMarkup } from './text-spans';

const LENGTH = 200;

export function setName(set: NonNullable<Message['set']>): string {
  return set.name === undefined ? counted(set.count, 'file') : displayFileName(set.name);
}

/** One line that stands for a message, in a quote or a notification. */
export function describeMessage({ deleted, text, files, set }: Message): string {
  if (deleted) return 'Deleted message';
  const attached = set ? setName(set) : files.map(({ name }) => displayFileName(name)).join(', ');
  const line = (withoutMarkup(text.trim().slice(0, 2 * LENGTH)) || attached).replace(/\s+/g, ' ');
  return [...line].slice(0, LENGTH).join('');
}
