import { displayFileName } from '../../files/safe-file-name';
import { formatBytes } from '../../format-bytes';
import { MIB } from '../../limits';
import type { Wording } from '../problem';

type Limit = { direction: 'upload' | 'download' };
const LIMIT_LABELS = { upload: 'Upload limit', download: 'Download limit' };

/** Settings, the composer and exports. */
export const uiWording = {
  'incomplete.message': () => 'Download all the files of this message first.',
  'no-conversation.unchosen': () => 'Choose a conversation.',
  'bad-name.invisible': () => 'Enter a display name, so that people know who you are.',
  'bad-limit.rate-not-a-number': ({ direction }: Limit) =>
    `${LIMIT_LABELS[direction]} must be a number of MiB/s, such as 2.5, or empty for no limit.`,
  'bad-limit.rate-too-low': ({ direction, least }: Limit & { least: number }) =>
    `${LIMIT_LABELS[direction]} must be at least ${least / MIB} MiB/s (${formatBytes(least)}/s).`,
  'bad-setting.display-name': ({ most }: { most: number }) => `A display name has 1 to ${most} characters.`,
  'bad-setting.token': ({ most }: { most: number }) => `A token has at most ${most} characters.`,
  'bad-setting.rate': ({ least }: { least: number }) =>
    `A rate limit is at least ${formatBytes(least)} a second. Leave it empty for no limit.`,
  'bad-profile.settings': () => "This profile's settings are damaged, or from a newer Ferry. Nothing has been changed.",

  'too-many-files.composer': ({ most }: { most: number }) =>
    `One message can hold at most ${most.toLocaleString('en')} files.`,
  'unreadable.attached-file': ({ name }: { name: string }) =>
    `Ferry can’t read “${displayFileName(name)}”. It may have been moved or locked.`,
  'unreadable.attached-file-changed': ({ name }: { name: string }) =>
    `“${displayFileName(name)}” has changed since it was attached. Remove it and attach it again.`,

  'unreadable.export-history': () => 'The conversation’s history could not be read, so nothing was exported.',
  'not-found.export-conversation': () => 'That conversation is no longer on this computer.',
  'lost.in-zip': ({ name }: { name: string }) =>
    `A file of “${displayFileName(name)}” is missing or has changed. Download it again, then save.`,
} satisfies Wording;
