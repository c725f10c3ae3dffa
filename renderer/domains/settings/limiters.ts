import { RateLimiter } from '../../../shared-kernel/rate-limiter';
import type { Live } from '../live';
import type { Settings } from './settings';

/** One for each direction, which transfers in chats, by code and through relays all share. */
export type Limiters = Record<'upload' | 'download', RateLimiter>;

export function limitersFor(settings$: Live<Settings>): Limiters {
  return {
    upload: new RateLimiter(() => settings$.value.uploadLimit),
    download: new RateLimiter(() => settings$.value.downloadLimit),
  };
}
