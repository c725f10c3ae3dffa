import { createHash, randomFillSync } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { MemoryVolume } from '../../renderer/infrastructure/browser/store/memory-volume';
import { rpcPort } from '../../renderer/infrastructure/rpc-port';
import { fileStoreContract } from '../ipc/file-store-contract';
import { loanContract, relayStoreContract } from '../ipc/relay-store-contract';
import { connect } from '../ipc/rpc';
import { fileStoreApi } from './file-store-api';
import { PieceStore } from './piece-store';
import { serveRelayStore } from './relay-store';

const pathOf = (digit: string) => `server/${'1'.repeat(32)}/files/${digit.repeat(32)}`;

async function served() {
  const store = fileStoreApi(
    new PieceStore(new MemoryVolume(), (bytes) => createHash('sha256').update(bytes).digest()),
  );
  const [page, worker] = [new MessageChannel(), new MessageChannel()];
  onTestFinished(() => [page, worker].forEach(({ port1 }) => port1.close()));
  serveRelayStore(store, rpcPort(page.port2), rpcPort(worker.port2));
  async function add(digit: string) {
    const [relativePath, bytes] = [pathOf(digit), randomFillSync(new Uint8Array(100))];
    await store['write-file']({ relativePath, bytes });
    return { bytes, file: { relativePath, ...(await store['seal-file']({ relativePath })) } };
  }
  // The worker's end asks as if it had the whole of the store's contract, and the page's too.
  const { api } = connect(rpcPort(worker.port1), { ...fileStoreContract, ...loanContract });
  return { store, api, loans: connect(rpcPort(page.port1), loanContract).api, a: await add('a'), b: await add('b') };
}

it('lets the worker read a file only while it is lent', async () => {
  const { api, loans, a, b } = await served();
  const read = ({ file }: typeof a) => api['read-file-chunk']({ file, offset: 0, length: 100 });
  await expect(read(a)).rejects.toFailSaying('is not being uploaded');

  await loans['lend-files']({ task: 'one', files: [a.file] });
  expect(await read(a)).toEqual(a.bytes);
  await expect(read(b)).rejects.toFailSaying('is not being uploaded');
  await expect(api['read-hashes']({ file: b.file, block: 0 })).rejects.toFailSaying('is not being uploaded');

  await loans['end-loan']({ task: 'one' });
  await expect(read(a)).rejects.toFailSaying('is not being uploaded');
});

it('lets the worker write only the true bytes of a download that the page has opened', async () => {
  const { store, api, a, b } = await served();
  const file = { ...a.file, relativePath: pathOf('c') };
  await expect(api['write-piece']({ file, piece: 0, bytes: a.bytes })).rejects.toThrow();
  await store['open-download']({ file });
  await api['write-hashes']({ file, block: 0, bytes: await store['read-hashes']({ file: a.file, block: 0 }) });
  await expect(
    api['write-piece']({ file: { ...file, root: b.file.root }, piece: 0, bytes: b.bytes }),
  ).rejects.toThrow();
  expect(await store['get-file-size']({ file })).toBe(0);
  await api['write-piece']({ file, piece: 0, bytes: a.bytes });
  expect(await store['get-file-size']({ file })).toBe(100);
});

it('gives the worker no other operation', async () => {
  const { api } = await served();
  const others = Object.entries(api).filter(([name]) => !(name in relayStoreContract));
  expect(others.map(([name]) => name)).toEqual(expect.arrayContaining(['delete-file', 'lend-files']));
  for (const [, call] of others) await expect(call(undefined as never)).rejects.toFailSaying('There is no operation');
});
