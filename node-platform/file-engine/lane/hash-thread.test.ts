import { hash, randomBytes } from 'node:crypto';
import { expect, it, onTestFinished, vi } from 'vitest';
import { HashThread } from './hash-thread';

async function started() {
  const thread = new HashThread();
  onTestFinished(() => thread.close());
  expect(thread.hash(new Uint8Array(1))).toBeUndefined();
  await vi.waitUntil(() => thread.hash(new Uint8Array(1)), { timeout: 20_000 });
  return thread;
}

it('gives each buffer back with its own hash, over several batches', async () => {
  const thread = await started();
  const originals = [262_144, 1, 262_144, 0, 70_000].map((length) => randomBytes(length));
  const results = [];
  for (const [index, bytes] of originals.entries()) {
    results.push(thread.hash(new Uint8Array(bytes)));
    if (index % 2 === 1) await new Promise(setImmediate);
  }
  for (const [index, { bytes, sha256 }] of (await Promise.all(results)).entries()) {
    expect(originals[index].equals(bytes)).toBe(true);
    expect(Buffer.from(sha256).toString('hex')).toBe(hash('sha256', originals[index]));
  }
});

it('fails what it holds when it ends, as a closed lane, and takes no more', async () => {
  const thread = await started();
  const pending = thread.hash(new Uint8Array(8));
  thread.close();
  await expect(pending).rejects.toMatchObject({ code: 'closed.lane' });
  expect(thread.hash(new Uint8Array(8))).toBeUndefined();
});
