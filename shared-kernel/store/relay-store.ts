import { FerryError } from '../errors/ferry-error';
import type { StoredFile } from '../files/attachment-path';
import { loanContract, relayStoreContract, type RelayStore } from '../ipc/relay-store-contract';
import { serve, type RpcPort } from '../ipc/rpc';

const keyOf = ({ relativePath, size, root }: StoredFile): string => `${relativePath} ${size} ${root}`;

/** Answers one relay worker, and the page that started it, for as long as their ports are open. */
export function serveRelayStore(store: RelayStore, page: RpcPort, worker: RpcPort): void {
  const loans = new Map<string, ReadonlySet<string>>();
  function requireLoan(file: StoredFile): void {
    if (![...loans.values()].some((files) => files.has(keyOf(file)))) throw new FerryError('invalid-call.not-lent');
  }

  serve(
    page,
    loanContract,
    {
      'lend-files': async ({ task, files }) => void loans.set(task, new Set(files.map(keyOf))),
      'end-loan': async ({ task }) => void loans.delete(task),
    },
    { onClose: () => loans.clear() },
  );
  serve(worker, relayStoreContract, {
    'write-hashes': (input) => store['write-hashes'](input),
    'write-piece': (input) => store['write-piece'](input),
    async 'read-hashes'(input) {
      requireLoan(input.file);
      return store['read-hashes'](input);
    },
    async 'read-file-chunk'(input) {
      requireLoan(input.file);
      return store['read-file-chunk'](input);
    },
  });
}
