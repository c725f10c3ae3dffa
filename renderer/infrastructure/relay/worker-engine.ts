import { Subject } from 'rxjs';
import { errorKind, FerryError } from '../../../shared-kernel/errors/ferry-error';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import { loanContract, RELAY_PORTS } from '../../../shared-kernel/ipc/relay-store-contract';
import { connect, serve, type Api } from '../../../shared-kernel/ipc/rpc';
import {
  engineContract,
  paceContract,
  type KeyedFile,
  type Pace,
  type RelayEngine,
  type TaskProgress,
} from '../../domains/relay/engine/engine-contract';
import { rpcPort } from '../rpc-port';

interface Run extends RelayEngine {
  /** Set once the worker has failed, to what the browser said of it. */
  failure?: string;
}

/** The worker can read a file only while it is being asked to upload that file. */
function withLoans(api: RelayEngine['api'], loans: Api<typeof loanContract>): RelayEngine['api'] {
  /** A task may be cancelled while its loan is being made, before the worker has heard of it. */
  const uncancelled = new Set<string>();
  async function lending<T>(task: string, files: KeyedFile[], upload: () => Promise<T>): Promise<T> {
    uncancelled.add(task);
    try {
      await loans['lend-files']({ task, files: files.map(storedFileOf) });
      if (!uncancelled.has(task)) throw new FerryError('cancelled.relay-task');
      return await upload();
    } finally {
      uncancelled.delete(task);
      // If the store has gone, so has the loan.
      loans['end-loan']({ task }).catch(() => undefined);
    }
  }
  return {
    ...api,
    'store-files': (input) => lending(input.task, input.files, () => api['store-files'](input)),
    'store-link': (input) => lending(input.task, [input.file], () => api['store-link'](input)),
    cancel(input) {
      uncancelled.delete(input.task);
      return api.cancel(input);
    },
    close() {
      uncancelled.clear();
      return api.close();
    },
  };
}

function startWorker(storePort: MessagePort, pace: Pace): Run {
  const worker = new Worker(new URL('./relay-worker.ts', import.meta.url), { type: 'module', name: 'relay' });
  const [calls, pacing, loans, bytes] = [
    new MessageChannel(),
    new MessageChannel(),
    new MessageChannel(),
    new MessageChannel(),
  ];
  const port = rpcPort(calls.port1);
  storePort.postMessage(RELAY_PORTS, [loans.port2, bytes.port1]);
  worker.postMessage('ports', [calls.port2, pacing.port2, bytes.port2]);
  serve(rpcPort(pacing.port1), paceContract, { pace });
  const run: Run = connect(
    {
      post: (message) => port.post(message),
      listen(onMessage, onClose) {
        const fail = (detail = ''): void => {
          run.failure ??= detail;
          worker.terminate();
          for (const { port1 } of [calls, pacing]) port1.close();
          onClose();
        };
        // A script that could not be loaded gives an event with no message.
        worker.onerror = ({ message }) => fail(message);
        port.listen(onMessage, () => fail());
      },
    },
    engineContract,
  );
  run.api = withLoans(run.api, connect(rpcPort(loans.port1), loanContract).api);
  return run;
}

/**
 * The worker starts at the first call, so it costs nothing to someone who has no relay. If it fails, its calls fail as
 * they do when a relay is out of reach, so their callers try again, and the next call starts a new worker.
 */
export function openRelayEngine(storePort: MessagePort, pace: Pace): RelayEngine {
  const events$ = new Subject<TaskProgress>();
  let current: Run | undefined;

  const caller = (name: keyof RelayEngine['api']) => async (input: never) => {
    if (!current || current.failure !== undefined) {
      if (name === 'cancel' || name === 'close') return undefined;
      current = startWorker(storePort, pace);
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
