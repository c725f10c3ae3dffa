import { Subject } from 'rxjs';
import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { fileStoreContract, type FileStoreApi } from '../../../shared-kernel/ipc/file-store-contract';
import { connect, serve } from '../../../shared-kernel/ipc/rpc';
import { engineContract, type RelayEngine, type TaskProgress } from '../../domains/relay/engine/engine-contract';
import { rpcPort } from '../rpc-port';
import { movingPort } from './moving-port';

interface Run extends RelayEngine {
  /** Set once the worker has failed, to what the browser said of it. */
  failure?: string;
}

function startWorker(store: FileStoreApi): Run {
  const worker = new Worker(new URL('./relay-worker.ts', import.meta.url), { type: 'module', name: 'relay' });
  const calls = new MessageChannel();
  const port = rpcPort(calls.port1);
  worker.postMessage('calls', [calls.port2]);
  serve(movingPort(worker), fileStoreContract, store);
  const run: Run = connect(
    {
      post: (message) => port.post(message),
      listen(onMessage, onClose) {
        const fail = (detail = ''): void => {
          run.failure ??= detail;
          worker.terminate();
          calls.port1.close();
          onClose();
        };
        // A script that could not be loaded gives an event with no message.
        worker.onerror = ({ message }) => fail(message);
        port.listen(onMessage, () => fail());
      },
    },
    engineContract,
  );
  return run;
}

/**
 * The worker starts at the first call, so it costs nothing to someone who has no relay. If it fails, its calls fail as
 * they do when a relay is out of reach, so their callers try again, and the next call starts a new worker.
 */
export function openRelayEngine(store: FileStoreApi): RelayEngine {
  const events$ = new Subject<TaskProgress>();
  let current: Run | undefined;

  const caller = (name: keyof RelayEngine['api']) => async (input: never) => {
    if (!current || current.failure !== undefined) {
      if (name === 'cancel' || name === 'cancel-all') return undefined;
      current = startWorker(store);
      current.events$.subscribe((event) => events$.next(event));
    }
    const run = current;
    try {
      return await run.api[name](input);
    } catch (error) {
      if (run.failure === undefined || errorKind(error) !== 'disconnected') throw error;
      throw new FerryError('unreachable.relay-worker', { detail: run.failure });
    }
  };
  const names = Object.keys(engineContract) as (keyof RelayEngine['api'])[];
  return { api: Object.fromEntries(names.map((name) => [name, caller(name)])) as RelayEngine['api'], events$ };
}
