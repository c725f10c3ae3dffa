import { errorKind, FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../../shared-kernel/errors/describe';
import { hostOf } from '../../../../shared-kernel/relay/relay-address';
import type { Place } from '../../../../shared-kernel/relay/stored-copy';

/** The relay's clock decides when a copy goes, and this computer's may be a little behind it. */
const CLOCK_SLACK_MS = 60_000;
const date = new Intl.DateTimeFormat(undefined, { dateStyle: 'long', timeStyle: 'short' });

/** Words a failure to read from a relay, with the code `gone`, `corrupt` or `unreachable`. The store's pass unchanged. */
export function copyProblem(error: unknown, { url, expiresAt }: Place, use: 'message' | 'link', now: number): unknown {
  const host = hostOf(url);
  const otherwise =
    use === 'link' ? 'Ask for a new one.' : 'Ferry will fetch the file when someone who has it is online.';
  const miscopied = use === 'link' ? ' Or the link was not copied exactly.' : '';
  const expired = now + CLOCK_SLACK_MS >= expiresAt;
  switch (errorKind(error)) {
    case 'gone': {
      const what = expired
        ? `${use === 'link' ? 'This link' : `The copy on the relay at ${host}`} expired on ${date.format(expiresAt)}.`
        : use === 'link'
          ? `This link was revoked: the relay at ${host} no longer has its file.${miscopied}`
          : `The relay at ${host} no longer has this file.`;
      return new FerryError('gone', `${what} ${otherwise}`);
    }
    case 'corrupt':
      return new FerryError(
        'corrupt',
        `The copy on the relay at ${host} is damaged: it does not match what was sent.${miscopied}`,
      );
    case 'unreachable':
    case 'not-a-relay':
    case 'refused':
    case 'invalid':
    case 'unauthorized':
      return new FerryError(
        'unreachable',
        `${describeError(error)}${use === 'message' ? ' Ferry goes on when it or someone who has the file is back.' : ''}`,
      );
    default:
      return error;
  }
}
