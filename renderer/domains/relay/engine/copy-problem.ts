import { errorKind, FerryError, problemOf } from '../../../../shared-kernel/errors/ferry-error';
import { hostOf } from '../../../../shared-kernel/relay/relay-address';
import { hasExpired, type Place } from '../../../../shared-kernel/relay/stored-copy';

/** Explains a failure to read from a relay as `gone`, `corrupt` or `unreachable`. The store's failures pass unchanged. */
export function copyProblem(error: unknown, { url, expiresAt }: Place, use: 'message' | 'link', now: number): unknown {
  const host = hostOf(url);
  switch (errorKind(error)) {
    case 'gone':
      if (!hasExpired(expiresAt, now))
        return new FerryError(use === 'link' ? 'gone.link-revoked' : 'gone.copy-removed', { host });
      return use === 'link'
        ? new FerryError('gone.link-expired', { expiresAt })
        : new FerryError('gone.copy-expired', { host, expiresAt });
    case 'corrupt':
      return new FerryError('corrupt.relay-copy', { host, use });
    case 'unreachable':
    case 'not-a-relay':
    case 'refused':
    case 'invalid':
    case 'unauthorized':
      return new FerryError('unreachable.relay-copy', { cause: problemOf(error), use });
    default:
      return error;
  }
}
