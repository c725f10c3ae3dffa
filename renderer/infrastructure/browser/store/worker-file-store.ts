import * as z from 'zod';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { fileStoreContract, type FileStoreEvent } from '../../../../shared-kernel/ipc/file-store-contract';
import { connect } from '../../../../shared-kernel/ipc/rpc';
import type { FileStore } from '../../../domains/attachment/ports';
import { rpcPort } from '../../rpc-port';

const storeReadySchema = z.object({ volume: z.enum(['opfs', 'memory']), port: z.instanceof(MessagePort) });
export type StoreReady = z.infer<typeof storeReadySchema>;

/** The store runs in a worker because only a worker may write to OPFS in place. */
export async function startFileStore(): Promise<{
  store: FileStore;
  storePort: MessagePort;
  volume: StoreReady['volume'];
}> {
  const worker = new Worker(new URL('./store-worker.ts', import.meta.url), { type: 'module', name: 'file-store' });
  const message = await new Promise((resolve) => {
    worker.onmessage = (event) => resolve(event.data);
    worker.onerror = resolve;
  });
  const ready = storeReadySchema.safeParse(message).data;
  if (!ready) throw new FerryError('no-file-store');
  const store = connect<typeof fileStoreContract, FileStoreEvent>(rpcPort(ready.port), fileStoreContract);
  return { store, storePort: ready.port, volume: ready.volume };
}
