import { filter } from 'rxjs';
import type { engineContract, EngineEvent } from '../../../shared-kernel/ipc/desktop-contract';
import type { Client } from '../../../shared-kernel/ipc/rpc';
import type { DirectLanes, FileStore } from '../../domains/attachment/ports';

/** The file engine, as the two ports that the attachment domain knows. */
export function enginePorts({ api, events$ }: Client<typeof engineContract, EngineEvent>): {
  store: FileStore;
  lanes: DirectLanes;
} {
  return {
    store: {
      api,
      events$: events$.pipe(filter((event) => 'relativePath' in event)),
      places: api,
      importGranted: api['import-file'],
      hashAhead: api['hash-ahead'],
      dropHashedAhead: api['drop-hashed-ahead'],
      sourceSize: api['get-source-size'],
      importUpdate: api['import-update'],
    },
    lanes: { api, events$: events$.pipe(filter((event) => 'laneId' in event)) },
  };
}
