import { createHash, randomFillSync } from 'node:crypto';
import { expect, it } from 'vitest';
import { testRelay } from '../../../../relay-server/testing/test-relay';
import { readDescription } from '../../../../shared-kernel/description/description-text';
import { randomHex } from '../../../../shared-kernel/ids';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { createIdOf } from '../../../../shared-kernel/relay/fragment';
import type { Post } from '../../../../shared-kernel/relay/relay-client';
import { MAX_LINK_LENGTH } from '../../../../shared-kernel/relay/relay-limits';
import type { StoredCopy } from '../../../../shared-kernel/relay/stored-copy';
import { partsOf, writeTree } from '../../../../shared-kernel/relay/tree-writer';
import { fileStoreApi } from '../../../../shared-kernel/store/file-store-api';
import { PieceStore } from '../../../../shared-kernel/store/piece-store';
import { MemoryVolume } from '../../../infrastructure/browser/store/memory-volume';
import { systemClock } from '../../../../shared-kernel/scheduling/clock';
import { httpPost } from '../../../infrastructure/relay/http-post';
import { createEngine } from './create-engine';

const idOf = await createIdOf();
const key = 'A'.repeat(43);
const relativePath = `server/${'1'.repeat(32)}/files/${'2'.repeat(32)}`;
const content = randomFillSync(new Uint8Array(3 * PIECE_BYTES + 7));
const to = (...urls: string[]) => ({
  relays: urls.map((url) => ({ url, token: 'one' })),
  bundle: randomHex(32),
  ttlSeconds: 600,
});

function computer(post = httpPost()) {
  const store = fileStoreApi(
    new PieceStore(new MemoryVolume(), (bytes) => createHash('sha256').update(bytes).digest()),
  );
  return { store, api: createEngine({ store, pace: async () => undefined, post, idOf, clock: systemClock }).api };
}

async function sender(post?: Post) {
  const { store, api } = computer(post);
  await store['write-file']({ relativePath, bytes: content });
  const digest = await store['seal-file']({ relativePath });
  return { api, file: { relativePath, ...digest, key, name: 'a:b?\u202e.txt', mimeType: 'text/plain' } };
}

async function fetchAll(file: { relativePath: string; size: number; root: string }, copy: StoredCopy) {
  const { store, api } = computer();
  await store['open-download']({ file });
  await api['fetch-hashes']({ task: 'a', file, copy, block: 0 });
  await api['fetch-pieces']({ task: 'b', file, copy, start: 1, end: 4 });
  await api['fetch-pieces']({ task: 'c', file, copy, start: 0, end: 1 });
  await store['finish-download']({ file });
  return Buffer.from(await store['read-file-chunk']({ file, offset: 0, length: file.size }));
}

it('redirects a link that would not fit a QR code, and opens it with one relay left', async () => {
  const relays = await Promise.all([testRelay(), testRelay(), testRelay(), testRelay()]);
  const { api, file } = await sender();
  const { link = '', description = '' } = await api['store-link']({
    task: 't',
    destination: to(...relays.map(({ url }) => url)),
    file,
  });
  expect(link.length).toBeLessThanOrEqual(MAX_LINK_LENGTH);
  expect(readDescription(link).redirect?.size).toBe(file.size);
  expect(readDescription(description).redirect).toBeUndefined();

  await Promise.all([0, 2, 3].map((index) => relays[index]!.stop()));
  const opened = await computer().api['open-link']({ text: link });
  expect(opened).toMatchObject({ name: file.name, size: file.size, root: file.root });
  expect(opened.copies).toHaveLength(4);
  expect(
    (
      await fetchAll(
        file,
        opened.copies.find(({ url }) => url === relays[1].url)!,
      )
    ).equals(content),
  ).toBe(true);
});

it('goes on without a relay that is down or full, and says which', async () => {
  const [good, down, small] = await Promise.all([testRelay(), testRelay(), testRelay('--quota', '100kb')]);
  await down.stop();
  const { api, file } = await sender();
  const { places, failures } = await api['store-files']({
    task: 't',
    destination: to(good.url, down.url, small.url),
    files: [file],
  });
  expect(places.map(({ url }) => url)).toEqual([good.url]);
  expect(failures.map(({ problem }) => problem.code)).toEqual(['unreachable.relay', 'over-quota.upload']);
});

it('sends nothing twice when an upload is repeated', async () => {
  const { url } = await testRelay();
  const post = httpPost();
  let sent = 0;
  const { api, file } = await sender((request) => ((sent += new Blob(request.body).size), post(request)));
  const upload = { task: 't', destination: to(url), files: [file] };
  const first = await api['store-files'](upload);
  sent = 0;
  expect(await api['store-files'](upload)).toEqual(first);
  expect(sent).toBeLessThan(2000);
});

it('reads leaves of any size, and refuses a sound tree of other bytes than were signed', async () => {
  const { url, client } = await testRelay();
  const { api, file } = await sender();
  const { trees, places } = await api['store-files']({ task: 't', destination: to(url), files: [file] });
  const put = async (bytes: Uint8Array) => (await client.upload({ ...to(), token: 'one' }, [bytes])).ids[0]!;
  const copyOf = async (bytes: Uint8Array) => ({
    ...trees[0]!,
    ...places[0]!,
    data: await writeTree(put, key, 'data', partsOf(bytes, 400_001)),
  });
  expect((await fetchAll(file, await copyOf(content))).equals(content)).toBe(true);
  await expect(fetchAll(file, await copyOf(content.toReversed()))).rejects.toMatchObject({
    code: 'corrupt.relay-copy',
  });
});

it("keeps a mailbox from anyone who lacks the conversation's secret", async () => {
  const { url } = await testRelay();
  const { api } = computer();
  const [secret, other] = [randomHex(32), randomHex(32)];
  const event = { head: '{}', signature: randomHex(64), content: 'héllo' };
  const { epoch } = await api['open-mailbox']({ url, secret, token: 'one', ttlSeconds: 60 });
  const letters = [{ slot: randomHex(16), event }];
  await api['post-mail']({ url, secret, epoch, letters });
  expect(await api['read-mail']({ url, secret, after: 0 })).toEqual([{ position: 1, event }]);
  await expect(api['read-mail']({ url, secret: other, after: 0 })).rejects.toMatchObject({
    code: 'no-mailbox.by-relay',
  });
  await expect(api['post-mail']({ url, secret: other, epoch, letters })).rejects.toMatchObject({
    code: 'no-mailbox.by-relay',
  });
});
