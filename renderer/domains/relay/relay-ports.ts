import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { gate } from '../runtime/gate';
import type { Live } from '../runtime/live';
import type { Log } from '../runtime/log';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import type { Pace, RelayEngine } from './engine/engine-contract';

/** The engine has a way of its own to the store, so that a file's bytes never pass through the domains. */
export type OpenRelayEngine = (pace: Pace) => RelayEngine;

export interface RelayPortsOptions {
  records: Records;
  openEngine: OpenRelayEngine;
  settings$: Live<Settings>;
  limiters: Limiters;
  log: Log;
}

export interface RelayPorts {
  records: Records;
  engine: RelayEngine;
  log: Log;
  /** Refuses every later call, ends the requests that are under way, and waits for the writes that have begun. */
  close(): Promise<void>;
}

/**
 * All that the relay domain reaches outside itself, behind gates. Work that stopping cuts short can't record its own
 * failure, so it stays as it was saved, and goes on at the next start.
 */
export function openRelayPorts(options: RelayPortsOptions): RelayPorts {
  const { settings$, limiters } = options;
  const records = gate(options.records);
  const { api, events$ } = options.openEngine((bytes) =>
    limiters.upload.wait(bytes * Math.max(1, settings$.value.relays.length)),
  );
  const engine = gate(api);
  let closed = false;
  return {
    records: records.api,
    engine: { api: engine.api, events$ },
    log: (message, error) => void (closed || options.log(message, error)),
    async close() {
      closed = true;
      // Not awaited: an upload that waits for the rate limit is waiting for a timer that has been stopped.
      void engine.close();
      await Promise.all([records.close(), api.close().catch(() => undefined)]);
    },
  };
}
