import { Subject } from 'rxjs';
import { NO_CONVERSATION } from '../../../../shared-kernel/files/attachment-path';
import { errorKind } from '../../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../../shared-kernel/ids';
import type { RelayStore } from '../../../../shared-kernel/ipc/relay-store-contract';
import { NO_PIECES } from '../../../../shared-kernel/pieces/piece-set';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { IdOf } from '../../../../shared-kernel/relay/fragment';
import type { Method, Params, Result } from '../../../../shared-kernel/relay/protocol';
import { RelayClient, type Post } from '../../../../shared-kernel/relay/relay-client';
import type { Trees } from '../../../../shared-kernel/relay/stored-copy';
import { TreeReader, type Download } from '../../../../shared-kernel/relay/tree-reader';
import type { Clock } from '../../../../shared-kernel/scheduling/clock';
import { agreeKeys } from '../../identity/direct-keys';
import { gate } from '../../runtime/gate';
import { copyProblem } from './copy-problem';
import type { Destination, LinkText, Pace, Placement, RelayEngine, TaskProgress } from './engine-contract';
import { fetchHashes, fetchPieces, type Fetch } from './fetch-file';
import { mailboxKeyOf, openLetter, sealLetter } from './letters';
import { makeLink, openLink } from './link-files';
import { NO_RELAY_LEFT, Replicator } from './replicator';
import { SparePieces } from './spare-pieces';
import { checkRoom, storeFile } from './store-file';

export interface EngineParts {
  store: RelayStore;
  pace: Pace;
  post: Post;
  idOf: IdOf;
  clock: Clock;
}

export function createEngine({ pace, post, idOf, clock, ...parts }: EngineParts): RelayEngine {
  const storeGate = gate(parts.store);
  const store = storeGate.api;
  const events$ = new Subject<TaskProgress>();
  const tasks = new Map<string | symbol, AbortController>();
  const spares = new SparePieces();
  const reader = new TreeReader(idOf, spares.take);
  const client = (url: string, signal: AbortSignal): RelayClient => new RelayClient(url, post, signal);
  const downloadFrom =
    (url: string, signal: AbortSignal): Download =>
    (ids) =>
      client(url, signal).download(ids);

  async function cancellable<T>(task: string | symbol, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    tasks.set(task, controller);
    try {
      return await work(controller.signal);
    } catch (error) {
      controller.abort();
      throw error;
    } finally {
      tasks.delete(task);
    }
  }

  function call<M extends Method>(url: string, method: M, ...params: Params<M>): Promise<Result<M>> {
    return cancellable(Symbol(), (signal) => client(url, signal).call(method, ...params));
  }

  function replicate(
    task: string,
    to: Destination,
    work: (replicator: Replicator) => Promise<void>,
  ): Promise<Placement> {
    return cancellable(task, async (signal) => {
      const onSent = (bytes: number): void => events$.next({ task, bytes, stored: NO_PIECES });
      const replicator = new Replicator(to, (url) => client(url, signal), idOf, onSent);
      await work(replicator).catch((error: unknown) => {
        if (errorKind(error) !== NO_RELAY_LEFT) throw error;
      });
      return replicator.flush();
    });
  }

  function fetching(
    { task, file, copy }: Pick<Fetch, 'file' | 'copy'> & { task: string },
    work: (from: Fetch) => Promise<void>,
  ): Promise<void> {
    return cancellable(task, (signal) =>
      work({ store, clock, reader, spares, download: downloadFrom(copy.url, signal), file, copy }).catch(
        (error: unknown) => {
          throw copyProblem(error, copy, file.relativePath.includes(NO_CONVERSATION) ? 'link' : 'message', clock.now());
        },
      ),
    );
  }

  const api: RelayEngine['api'] = {
    async 'store-files'({ task, destination, files }) {
      const trees: Trees[] = [];
      const placement = await replicate(task, destination, async (replicator) => {
        await checkRoom(
          replicator,
          files.reduce((sum, { size }) => sum + size, 0),
          'message',
        );
        for (const file of files) trees.push(await storeFile({ store, pace }, replicator, file));
      });
      return { ...placement, trees };
    },
    async 'store-link'({ task, destination, file }) {
      let text: LinkText | undefined;
      const placement = await replicate(task, destination, async (replicator) => {
        await checkRoom(replicator, file.size, 'link');
        text = await makeLink(replicator, file, await storeFile({ store, pace }, replicator, file));
      });
      return { ...placement, ...text };
    },
    async 'link-stored'({ destination, file, trees }) {
      let text: LinkText | undefined;
      const placement = await replicate(randomHex(8), destination, async (replicator) => {
        await checkRoom(replicator, file.size, 'link');
        await replicator.requireHeld([...trees.data, ...trees.hashes].map(([id]) => id));
        text = await makeLink(replicator, file, trees);
      });
      return { ...placement, ...text };
    },
    'delete-bundle': async ({ relay, bundle }) => void (await call(relay.url, 'v1_delete_bundle', relay.token, bundle)),
    'get-account': ({ url, token }) => call(url, 'v1_account', token),

    'open-link': ({ text }) =>
      cancellable(Symbol(), (signal) =>
        openLink({ reader, clock, downloadFrom: (url) => downloadFrom(url, signal) }, text),
      ),
    'fetch-hashes': (input) => fetching(input, (from) => fetchHashes(from, input.block)),
    'fetch-pieces': ({ start, end, ...input }) =>
      fetching(input, (from) =>
        fetchPieces(from, [start, end], (stored) =>
          events$.next({ task: input.task, bytes: bytesIn(input.file.size, stored), stored }),
        ),
      ),
    cancel: async ({ task }) => tasks.get(task)?.abort(),
    close() {
      for (const controller of tasks.values()) controller.abort();
      return storeGate.close();
    },

    'open-mailbox': (box) => call(box.url, 'v1_open_mailbox', box.token, mailboxKeyOf(box), box.ttlSeconds),
    'agree-keys': async (agreement) => agreeKeys(agreement),
    'check-mail': ({ url, secrets }) =>
      call(
        url,
        'v1_check_mail',
        secrets.map((secret) => mailboxKeyOf({ url, secret })),
      ),
    'post-mail'({ epoch, letters, ...box }) {
      const sealed = letters.map(({ slot, ...content }) => ({ slot, sealed: sealLetter(box.secret, content) }));
      return call(box.url, 'v1_post_mail', mailboxKeyOf(box), epoch, sealed);
    },
    async 'read-mail'({ after, ...box }) {
      const letters = await call(box.url, 'v1_read_mail', mailboxKeyOf(box), after);
      return letters.map(({ position, sealed }) => ({ position, ...openLetter(box.secret, sealed) }));
    },
    'find-letter': async ({ after, ...box }) =>
      (await call(box.url, 'v1_read_mail', mailboxKeyOf(box), after))[0]?.position,
  };
  return { api, events$ };
}
