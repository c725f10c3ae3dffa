import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomBytes } from '@noble/hashes/utils.js';
import { describe, expect, it } from 'vitest';
import { randomHex } from '../shared-kernel/ids';
import { sealLeaf } from '../shared-kernel/relay/leaf-cipher';
import vectors from '../shared-kernel/relay/testing/fragments.json';
import { Accounts } from './accounts';
import { Mailboxes } from './mailboxes';
import { parseCommand } from './settings';
import { testRelay } from './testing/test-relay';

const leaf = vectors.leaves[0]!;
const bundle = 'b'.repeat(64);
const leafOf = (size: number) => sealLeaf('A'.repeat(43), randomBytes(24), new Uint8Array(size));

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
    await expect(upload('one')).rejects.toMatchObject({ code: 'over-quota' });
    await upload('two');
    await client.call('v1_delete_bundle', 'one', bundle);
    await upload('one');
  });

  it('refuses a wrong token, what is no fragment, and too much at once', async () => {
    const { client } = await testRelay();
    const upload = (token: string, fragments: Uint8Array[]) =>
      client.upload({ token, bundle, ttlSeconds: 0 }, fragments);
    await expect(upload('three', [leafOf(500_000)])).rejects.toMatchObject({ code: 'unauthorized' });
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
    await expect(client.call('v1_open_mailbox', 'three', key, 60)).rejects.toMatchObject({ code: 'unauthorized' });
    const { epoch } = await client.call('v1_open_mailbox', 'one', key, 60);
    await client.call('v1_post_mail', key, epoch, [letter(1, 'first'), letter(2, 'second')]);
    await restart();
    await client.call('v1_post_mail', key, epoch, [letter(1, 'erased'), letter(3, 'third')]);
    const read = async (after: number) =>
      (await client.call('v1_read_mail', key, after)).map(({ sealed }) => atob(sealed));
    expect([await read(0), await read(2)]).toEqual([['erased', 'second', 'third'], ['third']]);
    expect(await client.call('v1_check_mail', [key, bundle])).toMatchObject([{ epoch, last: 3 }, null]);
    await expect(client.call('v1_read_mail', bundle, 0)).rejects.toMatchObject({ code: 'no-mailbox' });
    await expect(client.call('v1_post_mail', bundle, epoch, [letter(4, 'x')])).rejects.toMatchObject({
      code: 'no-mailbox',
    });
  });

  it('starts a new epoch once it has expired, or its token has been withdrawn', async () => {
    const { client, clock, restart } = await testRelay();
    const first = await client.call('v1_open_mailbox', 'one', key, 60);
    clock.now += 60_000;
    const second = await client.call('v1_open_mailbox', 'one', key, 60);
    await expect(client.call('v1_post_mail', key, first.epoch, [])).rejects.toMatchObject({ code: 'no-mailbox' });
    await restart('two');
    await expect(client.call('v1_post_mail', key, second.epoch, [])).rejects.toMatchObject({ code: 'no-mailbox' });
    expect((await client.call('v1_open_mailbox', 'two', key, 60)).epoch).not.toBe(second.epoch);
  });

  it('drops its oldest letters when it is full', async () => {
    const { data } = await testRelay();
    const accounts = new Accounts(['one'], 1e6);
    const mailboxes = new Mailboxes({ folder: join(data, 'small'), accounts, now: Date.now }, 2 * 4096);
    const { epoch } = await mailboxes.open(accounts.ownerOf('one'), key, 60);
    await mailboxes.post(key, epoch, [letter(1, 'a'), letter(2, 'b'), letter(3, 'c')]);
    expect((await mailboxes.read(key, 0)).map(({ position }) => position)).toEqual([2, 3]);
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
