import { displayFileName } from '../../files/safe-file-name';
import type { Wording } from '../problem';

/** `systemCode` is the system's name for a failure, such as ENOSPC. */
type Refused = Record<'systemCode', string>;
type Named = Record<'name', string>;
type Limited = Record<'limit', number>;

const DISK_REASONS: Partial<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'your share of the disk is full',
  EFBIG: 'it is too large for that disk’s format',
  EACCES: 'permission was denied',
  EPERM: 'permission was denied',
  EROFS: 'that disk is read-only',
  ENOENT: 'the file or folder is no longer there',
  EBUSY: 'another program is using it',
  EISDIR: 'a folder has that name',
  EEXIST: 'a file has that name',
  ENOTDIR: 'a part of its path is a file',
  ENAMETOOLONG: 'its path is too long for this system',
  ELOOP: 'it is a link that leads back to itself',
};
const LISTEN_REASONS: Partial<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EACCES: 'this user may not use that port',
  EPERM: 'this user may not use that port',
  EADDRNOTAVAIL: 'this computer has no such address',
  ENOTFOUND: 'that host name is not known',
  EAI_AGAIN: 'that host name could not be looked up',
  EMFILE: 'too many files and connections are open',
  ENFILE: 'too many files and connections are open',
};
const NOT_A_FILE = 'it is a device, a pipe or a socket';

const reason = ({ systemCode }: Refused, reasons = DISK_REASONS): string =>
  reasons[systemCode] ?? `the system reported ${systemCode}`;
const sentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
const quoted = (name: string): string => `“${displayFileName(name)}”`;
const count = (number: number): string => number.toLocaleString('en');
const couldNot = (verb: string) => (failure: Named & Refused) =>
  `Ferry could not ${verb} ${quoted(failure.name)}: ${reason(failure)}.`;
const tooMany =
  (things: string) =>
  ({ name, limit }: Named & Limited) =>
    `${quoted(name)} has more than ${count(limit)} ${things}, which is the limit. Send it in parts, or as a ZIP file.`;

export const platformWording = {
  'bad-option': ({ flag }: { flag: string }) => `--${flag} needs a value.`,

  'profile-in-use': ({ folder }: { folder: string }) =>
    `Another Ferry is using the profile in ${folder}. Quit it, or use another profile.`,
  'unusable-profile.folder': (failure: { folder: string } & Refused) =>
    `Ferry can't keep its profile in ${failure.folder}: ${reason(failure)}. Put that right, or name another folder with --profile.`,
  'unusable-profile.no-locks': ({ folder }: { folder: string }) =>
    `The disk that holds ${folder} can't lock files, which Ferry's database needs. Nothing has been changed. ` +
    'Copy that folder to another disk, and name the copy with --profile.',

  'cannot-listen': (failure: { host: string; port: number } & Refused) =>
    `Cannot listen on ${failure.host} port ${failure.port}: ${reason(failure, LISTEN_REASONS)}.`,
  'port-taken': ({ port }: { port: number }) =>
    `Ferry hosts rooms on port ${port}, and can't listen there. Close the program that is using it.`,
  'cannot-host.listen': (failure: { port: number } & Refused) =>
    `Ferry hosts rooms on port ${failure.port}, and can't listen there: ${reason(failure, LISTEN_REASONS)}.`,
  'cannot-host.read-port': (failure: Refused) =>
    `Ferry can't host rooms, because it could not read hosting.json in its profile: ${reason(failure)}.`,
  'cannot-host.save-port': (failure: Refused) =>
    `Ferry can't host rooms, because it could not save hosting.json in its profile: ${reason(failure)}.`,

  'not-granted': () => 'Ferry reads only files that you have picked.',
  'cannot-read.picked': couldNot('read'),
  'cannot-read.special-file': ({ name }: Named) => `Ferry could not read ${quoted(name)}: ${NOT_A_FILE}.`,
  'is-folder': ({ name }: Named) => `${quoted(name)} is a folder. To send it, drag it into the conversation.`,
  'too-deep.picked-folder': ({ name, limit }: Named & Limited) =>
    `${quoted(name)} has folders nested more than ${limit} deep, which is the limit.`,
  'too-many-files.picked': ({ limit }: Limited) => `One message can hold at most ${count(limit)} files.`,
  'too-many-files.in-folder': tooMany('files'),
  'too-many-files.links': tooMany('links'),
  'too-many-files.bare-folders': tooMany('folders that hold no files'),
  'skipped.refused': (failure: Refused) => sentence(reason(failure)),
  'skipped.special-file': () => sentence(NOT_A_FILE),
  'skipped.bad-name': () => 'Its name is not valid Unicode.',
  'skipped.dangling-link': () => 'It is a link to something that is not there.',
  'skipped.link-outside': () => 'It is a link to something outside the folder.',

  'cannot-save.destination': couldNot('save'),
  'disk-full.destination': couldNot('save'),
  'disk-full.destination-short': ({ name, missingMib }: Named & { missingMib: number }) =>
    `Ferry could not save ${quoted(name)}: that disk needs ${count(missingMib)} MiB more free space.`,
  'lost.while-saving': ({ name }: Named) =>
    `${quoted(name)} is missing or has changed on this computer. Download it again, then save it.`,
  'cancelled.save-ended': () => 'That save has already ended.',
  'cannot-open': ({ name }: Named) =>
    `No app on this computer could open ${quoted(name)}. Save it, then choose an app for it.`,
  'unsafe-link': () => 'Ferry opens only web and email links.',
} satisfies Wording;
