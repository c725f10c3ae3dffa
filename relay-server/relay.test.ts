import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomBytes } from '@noble/hashes/utils.js';
import { describe, expect, it } from 'vitest';
import { hashText, randomHex } from '../shared-kernel/ids';
import { sealLeaf } from '../shared-kernel/relay/leaf-cipher';
import vectors from '../shared-kernel/relay/testing/fragments.json';
import { Accounts } from './accounts';
import { parseCommand } from './settings';
import { testRelay } from './testing/test-relay';

const leaf = vectors.leaves[0]!;
const bundle = 'b'.repeat(64);
const leafOf = (size: number) => sealLeaf('A'.repeat(43), randomBytes(24), new Uint8Array(size));

const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

async function post(url: string, body: string) {
  return (await fetch(url, { method: 'POST', body })).json() as Promise<{
    result?: unknown;
    error?: { code: number; message: string };
  }>;
}
const rpc = (url: string, method: string, ...params: unknown[]) =>
  post(url, JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }));
const download = async (url: string, id: string) => (await rpc(url, 'v1_download_frag', id)).result;

describe("Nullspace's methods", () => {
  it('keep a fragment under the id that the relay computes, across a restart', async () => {
    const { url, restart } = await testRelay();
    expect(await download(url, leaf.id)).toBeNull();
    for (const { json, id } of [...vectors.leaves, vectors.node]) {
      expect(await rpc(url, 'v1_upload_frag', 'one', json, 0)).toEqual({ jsonrpc: '2.0', id: 1, result: id });
      await restart();
      expect(await download(`${url}/rpc`, id)).toEqual(json);
    }
  });

  it("answer bad calls with JSON-RPC's codes", async () => {
    const { url } = await testRelay();
    const answers = await Promise.all([
      post(url, '{'),
      post(url, '[]'),
      rpc(url, 'constructor'),
      rpc(url, 'v1_download_frag', '../lease.json'),
      rpc(url, 'v1_upload_frag', 'one', { leaf: { nonce: 'AQ', data: leaf.json.leaf.data } }, 0),
      rpc(url, 'v1_upload_frag', 'one', leaf.json, -1),
      rpc(url, 'v1_upload_frag', 'three', leaf.json, 0),
    ]);
    expect(answers.map(({ error }) => error?.code)).toEqual([-32700, -32600, -32601, -32602, -32602, -32602, -32001]);
    expect(await download(url, leaf.id)).toBeNull();
  });

  it('remove what has expired, and never shorten a life', async () => {
    const { url, clock, data, client } = await testRelay();
    await rpc(url, 'v1_upload_frag', 'one', leaf.json, 100);
    await rpc(url, 'v1_upload_frag', 'one', leaf.json, 1);
    clock.now += 99_000;
    expect(await download(url, leaf.id)).toEqual(leaf.json);
    clock.now += 1000;
    expect(await download(url, leaf.id)).toBeNull();
    await expect.poll(() => readdirSync(join(data, 'fragments')), { timeout: 10_000 }).toEqual([]);
    expect((await client.call('v1_account', 'one')).used).toBe(0);
  });

  it('allow no expiry only where the operator does', async () => {
    const { url, client, clock } = await testRelay('--max-ttl', '60');
    expect((await rpc(url, 'v1_upload_frag', 'one', leaf.json, 0)).error?.message).toContain('from 1 to 60');
    expect((await client.upload({ token: 'one', bundle, ttlSeconds: 0 }, [leafOf(1)])).expiresAt).toBe(
      clock.now + 60_000,
    );
  });

  it("let an uploader delete their own copy, and nobody else's", async () => {
    const { url } = await testRelay();
    await rpc(url, 'v1_upload_frag', 'one', leaf.json, 0);
    expect((await rpc(url, 'v1_delete_frag', 'two', leaf.id)).result).toBe(false);
    await rpc(url, 'v1_upload_frag', 'two', leaf.json, 0);
    await rpc(url, 'v1_delete_frag', 'two', leaf.id);
    expect(await download(url, leaf.id)).toEqual(leaf.json);
    await rpc(url, 'v1_delete_frag', 'one', leaf.id);
    expect(await download(url, leaf.id)).toBeNull();
  });
});

describe('the binary route', () => {
  it('holds each token to its quota, with uploads that overlap and across a restart', async () => {
    const { client, restart } = await testRelay('--quota', '1mb');
    const upload = (token: string, name = randomHex(32)) =>
      client.upload({ token, bundle: name, ttlSeconds: 0 }, [leafOf(300_000)]);
    await upload('one', bundle);
    const outcomes = await Promise.allSettled([1, 2, 3, 4].map(() => upload('one')));
    expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(2);
    const { used } = await client.call('v1_account', 'one');
    await restart();
    expect((await client.call('v1_account', 'one')).used).toBe(used);
    await expect(upload('one')).rejects.toMatchObject({ code: 'over-quota.by-relay' });
    await upload('two');
    await client.call('v1_delete_bundle', 'one', bundle);
    await upload('one');
  });

  it('keeps every batch that is sent to one bundle at once, and answers each with its own ids', async () => {
    const { client, restart } = await testRelay();
    const leaves = Array.from({ length: 12 }, (_, index) => leafOf(1000 + index));
    const answers = await Promise.all(
      leaves.map((one) => client.upload({ token: 'one', bundle, ttlSeconds: 60 }, [one])),
    );
    const { used } = await client.call('v1_account', 'one');
    await restart();
    expect((await client.call('v1_account', 'one')).used).toBe(used);
    const served = [];
    for await (const bytes of client.download(answers.flatMap(({ ids }) => ids))) served.push(bytes.slice());
    expect(served).toEqual(leaves);
  });

  it('renews a bundle with a later batch, unless that would add next to nothing', async () => {
    const { client, clock } = await testRelay();
    const upload = async () => (await client.upload({ token: 'one', bundle, ttlSeconds: 3600 }, [leafOf(1)])).expiresAt;
    const first = await upload();
    clock.now += 3000;
    expect(await upload()).toBe(first);
    clock.now += 1000;
    expect(await upload()).toBe(first + 4000);
  });

  it('refuses a wrong token, what is no fragment, and too much at once', async () => {
    const { client } = await testRelay();
    const upload = (token: string, fragments: Uint8Array[]) =>
      client.upload({ token, bundle, ttlSeconds: 0 }, fragments);
    await expect(upload('three', [leafOf(500_000)])).rejects.toMatchObject({ code: 'unauthorized.by-relay' });
    await expect(upload('one', [leafOf(1), Uint8Array.of(7)])).rejects.toFailSaying('Frame 2 is not a fragment');
    await expect(upload('one', Array<Uint8Array>(9).fill(leafOf(500_000)))).rejects.toFailSaying('4 MiB at most');
    expect((await client.call('v1_account', 'one')).used).toBe(0);
  });
});

describe('a mailbox', () => {
  const key = 'c'.repeat(64);
  const letter = (slot: number, text: string) => ({ slot: String(slot).repeat(32), sealed: btoa(text) });

  it('is opened with a token, and used only with its key', async () => {
    const { client, restart } = await testRelay();
    await expect(client.call('v1_open_mailbox', 'three', key, 60)).rejects.toMatchObject({
      code: 'unauthorized.by-relay',
    });
    const { epoch } = await client.call('v1_open_mailbox', 'one', key, 60);
    await client.call('v1_post_mail', key, epoch, [letter(1, 'first'), letter(2, 'second')]);
    await restart();
    await client.call('v1_post_mail', key, epoch, [letter(1, 'erased'), letter(3, 'third')]);
    const read = async (after: number) =>
      (await client.call('v1_read_mail', key, after)).map(({ sealed }) => atob(sealed));
    expect([await read(0), await read(2)]).toEqual([['erased', 'second', 'third'], ['third']]);
    expect(await client.call('v1_check_mail', [key, bundle])).toMatchObject([{ epoch, last: 3 }, null]);
    await expect(client.call('v1_read_mail', bundle, 0)).rejects.toMatchObject({ code: 'no-mailbox.by-relay' });
    await expect(client.call('v1_post_mail', bundle, epoch, [letter(4, 'x')])).rejects.toMatchObject({
      code: 'no-mailbox.by-relay',
    });
  });

  it('starts a new epoch once it has expired, or its token has been withdrawn', async () => {
    const { client, clock, restart } = await testRelay();
    const first = await client.call('v1_open_mailbox', 'one', key, 60);
    clock.now += 60_000;
    const second = await client.call('v1_open_mailbox', 'one', key, 60);
    await expect(client.call('v1_post_mail', key, first.epoch, [])).rejects.toMatchObject({
      code: 'no-mailbox.by-relay',
    });
    await restart('two');
    await expect(client.call('v1_post_mail', key, second.epoch, [])).rejects.toMatchObject({
      code: 'no-mailbox.by-relay',
    });
    expect((await client.call('v1_open_mailbox', 'two', key, 60)).epoch).not.toBe(second.epoch);
  });

  const DAY = 86_400_000;
  const texts = async (client) =>
    (await client.call('v1_read_mail', key, 0)).map(({ position, sealed }) => `${position} ${atob(sealed)}`);

  it('refuses new letters when it is full, drops none, and still lets one be replaced', async () => {
    const { client } = await testRelay('--mailbox-size', '8kb');
    const { epoch } = await client.call('v1_open_mailbox', 'one', key, 60);
    const post = (...letters) => client.call('v1_post_mail', key, epoch, letters);
    await expect(post(letter(1, 'a'), letter(2, 'b'), letter(3, 'c'))).rejects.toFailSaying('mailbox is full');
    await expect(post(letter(2, 'b'.repeat(5000)))).rejects.toFailSaying('mailbox is full');
    await post(letter(1, 'erased'));
    expect(await texts(client)).toEqual(['1 erased', '2 b']);
  });

  it('keeps each letter for 14 days, however often others are posted and whatever the lease', async () => {
    const { client, clock, data, restart } = await testRelay();
    const { epoch } = await client.call('v1_open_mailbox', 'one', key, 0);
    for (let slot = 0; slot <= 6; slot++) {
      if (slot > 0) clock.now += 10 * DAY;
      await client.call('v1_post_mail', key, epoch, [letter(slot, `day ${10 * slot}`)]);
    }
    await restart();
    expect(await texts(client)).toEqual(['6 day 50', '7 day 60']);
    expect(
      filesUnder(data)
        .map((file) => readFileSync(file, 'utf8'))
        .join(),
    ).not.toMatch(/day [0-4]/);
  });

  it('removes an expired letter unasked, and never gives its position to another', async () => {
    const { client, clock, data, restart } = await testRelay();
    const { epoch } = await client.call('v1_open_mailbox', 'one', key, 100);
    await client.call('v1_post_mail', key, epoch, [letter(1, 'renewed'), letter(2, 'expired')]);
    clock.now += 50_000;
    await client.call('v1_post_mail', key, epoch, [letter(1, 'renewed')]);
    clock.now += 50_000;
    const held = () =>
      filesUnder(data)
        .filter((file) => !file.endsWith('.tmp'))
        .map((file) => readFileSync(file, 'utf8'))
        .join();
    await expect.poll(held, { timeout: 10_000 }).not.toContain('expired');
    await restart();
    await client.call('v1_post_mail', key, epoch, [letter(2, 'again')]);
    expect(await texts(client)).toEqual(['1 renewed', '3 again']);
  });

  it('tells a version 1 app no expiry that a letter of its epoch will not reach, and has it post them all again', async () => {
    const { client, clock } = await testRelay();
    const start = clock.now;
    const open = () => client.call('v1_open_mailbox', 'one', key, 14 * 86_400);
    const first = await open();
    clock.now += 5 * DAY;
    const posted = await client.call('v1_post_mail', key, (await open()).epoch, [letter(1, 'a')]);
    expect(posted).toMatchObject({ epoch: first.epoch, expiresAt: start + 14 * DAY });
    clock.now += 5 * DAY;
    const later = await open();
    expect(later.epoch).not.toBe(first.epoch);
    expect(later).toMatchObject({ expiresAt: start + 24 * DAY, perLetter: { epoch: first.epoch } });
  });

  it('opens what a version 1 relay wrote, and keeps those letters as long as they were promised', async () => {
    const { client, clock, data, restart } = await testRelay();
    const folder = join(data, 'mailboxes', hashText(`ferry/1/mailbox:${key}`));
    const owner = new Accounts(['one'], 0).ownerOf('one');
    const lease = { v: 1, owner, epoch: 'e'.repeat(16), ttlSeconds: 14 * 86_400, expiresAt: clock.now + 4 * DAY };
    mkdirSync(folder);
    writeFileSync(join(folder, 'lease.json'), JSON.stringify(lease));
    for (const slot of [1, 2]) writeFileSync(join(folder, `${slot + 6}-${letter(slot, '').slot}`), 'old');
    await restart();
    expect(await client.call('v1_check_mail', [key])).toMatchObject([
      { epoch: lease.epoch, last: 8, expiresAt: lease.expiresAt },
    ]);
    await client.call('v1_post_mail', key, lease.epoch, [letter(2, 'erased'), letter(3, 'new')]);
    await restart();
    clock.now += 4 * DAY - 1;
    expect(await texts(client)).toEqual(['7 old', '8 erased', '9 new']);
    clock.now += 1;
    expect(await texts(client)).toEqual(['8 erased', '9 new']);
  });
});

describe('starting', () => {
  it('clears away what a crash left, and stops at what it cannot read', async () => {
    const { data, restart } = await testRelay();
    const folder = join(data, 'fragments', bundle);
    mkdirSync(folder);
    writeFileSync(join(folder, 'lease.json.tmp'), '{');
    await restart();
    expect(readdirSync(join(data, 'fragments'))).toEqual([]);
    mkdirSync(folder);
    writeFileSync(join(folder, 'lease.json'), '{"v":2}');
    await expect(restart()).rejects.toFailSaying('from a newer relay');
    expect(readdirSync(folder)).toEqual(['lease.json']);
  });

  it('reads tokens and sizes as operators write them', () => {
    expect(parseCommand(['--token', 'a', '--token=b,c', '--quota', '2 GiB'], {})).toMatchObject({
      settings: { token: ['a', 'b', 'c'], quota: 2 ** 31, 'max-link-size': 5 * 2 ** 30 },
    });
    expect(() => parseCommand([], {})).toFailSaying('Uploads need a token');
    expect(() => parseCommand(['--token', 'a', '--quota', 'lots'], {})).toFailSaying('--quota must be a size');
  });
});
