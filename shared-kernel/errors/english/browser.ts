import { formatBytes } from '../../format-bytes';
import type { Problem, Say, Wording } from '../problem';

type Limited = Record<'limit', number>;
type Caused = Record<'cause', Problem>;

const tooMany =
  (things: string) =>
  ({ limit }: Limited) =>
    `One message can hold up to ${limit.toLocaleString('en')} ${things}. Send these in parts.`;
const tooLargeTo =
  (action: string) =>
  ({ limit }: Limited) =>
    `This browser can't ${action} more than ${formatBytes(limit)}, because it has no service worker. ` +
    'Use a window that is not private, or the desktop app.';

export const browserWording = {
  'insecure-origin': ({ invited }: { invited: boolean }) =>
    'This address is not secure, so the browser withholds the encryption and storage that Ferry needs. ' +
    (invited
      ? 'Copy the link from the address bar into the Ferry desktop app (“Join room” for an invite, “Receive by code” for a code, “Links” for a shared file)'
      : 'Use the Ferry desktop app') +
    ', or ask whoever runs this server for an HTTPS address.',
  'unsupported-browser': () =>
    'Ferry needs WebRTC and Web Locks, and this browser lacks one or has it turned off. ' +
    'Use a current browser, or the Ferry desktop app.',
  'no-storage.site-blocked': () => 'This browser blocks the data of this site. Allow it, then reload.',
  'second-tab': ({ invited }: { invited: boolean }) =>
    'Ferry is already open in another tab of this browser. ' +
    (invited ? 'Your invite is waiting there.' : 'Use that one, or close it and reload this page.'),
  'no-file-store': () =>
    'The part of Ferry that keeps files did not start. Check your connection and reload, or update this browser.',
  'no-service-worker': () => 'This browser has not let Ferry show or save files in this tab. Reload the page.',
  'no-clipboard': () => 'The browser did not let Ferry copy. Select the text and copy it yourself.',

  'no-picker': ({ cause }: Caused, say: Say) => `The browser did not let Ferry ask for a folder (${say(cause)}).`,
  'empty-folder.browser': () => 'That folder has no files in it.',
  'too-many-files.browser': tooMany('files'),
  'too-many-files.browser-folders': tooMany('empty folders'),
  'skipped.unreadable': () => 'it could not be read',
  'skipped.too-deep': ({ limit }: Limited) => `it is more than ${limit} folders deep`,

  'disk-full.browser': ({ neededBytes }: { neededBytes?: number }) =>
    `This browser's storage for Ferry has ${neededBytes ? `no room for another ${formatBytes(neededBytes)}` : 'no room left'}. ` +
    'Free some disk space or delete a conversation, then try again.',
  'disk-full.memory-file': ({ limit }: Limited) =>
    `This browser keeps files only in memory, up to ${formatBytes(limit)} each. Use the desktop app for this one.`,
  'disk-full.memory-total': ({ limit }: Limited) =>
    `This browser keeps files only in memory, up to ${formatBytes(limit)} in all. ` +
    'Save the ones that you need, then reload to make room.',
  'lost.from-browser': () => 'The file is no longer in this browser.',

  'too-large.to-show': tooLargeTo('show a file of'),
  'too-large.to-save': tooLargeTo('save'),
  'save-failed.folder': ({ cause }: Caused, say: Say) =>
    `The folder could not be saved (${say(cause)}). Try it as a ZIP.`,
  'save-failed.download-stopped': () => 'The browser stopped the download before it was complete. Try saving again.',
  'cancelled.download-ended': () => 'The download has ended.',
} satisfies Wording;
