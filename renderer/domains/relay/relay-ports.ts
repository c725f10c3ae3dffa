import type { FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { gate } from '../runtime/gate';
import type { Live } from '../runtime/live';
import type { Log } from '../runtime/log';
import type { Limiters } from '../settings/limiters';
import type { Settings } from '../settings/settings';
import type { RelayEngine } from './engine/engine-contract';

export type OpenRelayEngine = (store: FileStoreApi) => RelayEngine;

export interface RelayPortsOptions {
  records: Records;
  store: { api: FileStoreApi };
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

/** The engine reads from the store only to upload, so holding its reads back is what applies the upload limit. */
function paced(store: FileStoreApi, { settings$, limiters }: RelayPortsOptions): FileStoreApi {
  return {
    ...store,
    async 'read-file-chunk'(input) {
      const copies = Math.max(1, settings$.value.relays.length);
      await limiters.upload.wait(copies * Math.min(input.length, input.file.size - input.offset));
      return store['read-file-chunk'](input);
    },
  };
}

/**
 * All that the relay domain reaches outside itself, behind gates. Work that stopping cuts short can't record its own
 * failure, so it stays as it was saved, and goes on at the next start.
 */
export function openRelayPorts(options: RelayPortsOptions): RelayPorts {
  const [records, store] = [gate(options.records), gate(options.store.api)];
  const { api, events$ } = options.openEngine(paced(store.api, options));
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
      await Promise.all([records.close(), store.close(), api['cancel-all']().catch(() => undefined)]);
    },
  };
}
