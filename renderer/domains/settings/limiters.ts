import type { Clock } from '../../../shared-kernel/scheduling/clock';
import { RateLimiter } from '../../../shared-kernel/scheduling/rate-limiter';
import type { Live } from '../runtime/live';
import type { Settings } from './settings';

/** One for each direction, which transfers in chats, by code and through relays all share. */
export type Limiters = Record<'upload' | 'download', RateLimiter>;

export function limitersFor(settings$: Live<Settings>, clock: Clock): Limiters {
  return {
    upload: new RateLimiter(() => settings$.value.uploadLimit, clock),
    download: new RateLimiter(() => settings$.value.downloadLimit, clock),
  };
}
