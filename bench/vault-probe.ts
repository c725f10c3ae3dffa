// Runs on Electron's own Node, whose crypto and buffers are what the file engine has. Prints its medians as JSON.
import { createCipheriv, createDecipheriv, hash, randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import path from 'node:path';
import { EngineVault } from '../node-platform/file-engine/vault/engine-vault';
import { MIB, PIECE_BYTES } from '../shared-kernel/limits';
import { StoreRig, type Offer } from '../shared-kernel/store/testing/store-rig';
import { alternate, median, mibPerSecond } from './report';
import { scaled, scaledBytes } from './scale';

const [scratch, rateBytes, largeBytes, nativeBinding] = process.argv.slice(2);
const PIECES = Number(rateBytes) / PIECE_BYTES;
const SMALL_BYTES = scaledBytes(50 * MIB);
/** As a transfer keeps several pieces on their way. */
const AT_ONCE = 4;
const RANGES = scaled(40, 3);

const key = randomBytes(32);
const sha256 = (bytes: Uint8Array) => hash('sha256', bytes, 'buffer');
const buffers = Array.from({ length: AT_ONCE }, () => randomBytes(PIECE_BYTES));

/** Every piece differs from every other, so that the vault has nothing to deduplicate. */
function pieceOf(index: number): Uint8Array {
  const buffer = buffers[index % AT_ONCE];
  buffer.writeUInt32BE(index);
  return buffer.subarray();
}

async function eachPiece(count: number, work: (index: number) => unknown): Promise<number> {
  const start = performance.now();
  await Promise.all(
    buffers.map(async (_, first) => {
      for (let index = first; index < count; index += AT_ONCE) await work(index);
    }),
  );
  return start;
}

const rateSince = (start: number) => mibPerSecond(PIECES * PIECE_BYTES, performance.now() - start);

async function openVault() {
  const profile = await mkdtemp(path.join(scratch, 'profile-'));
  const vault = new EngineVault(profile, nativeBinding);
  await vault.api['set-vault-key']({ key, randomIvs: false });
  await vault.api['move-files']({ direction: 'in' });
  return {
    rig: new StoreRig(vault.volume, sha256),
    close: () => vault.close().then(() => rm(profile, { recursive: true })),
  };
}

/** Gives when it began. It ends once the file is verified, flushed and named. */
async function download(rig: StoreRig, offer: Offer): Promise<number> {
  await rig.open(offer);
  const start = await eachPiece(offer.file.size / PIECE_BYTES, (index) => rig.give(offer, [index]));
  await rig.api['finish-download'](offer);
  return start;
}

function encrypt(plain: Uint8Array) {
  const iv = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', key, iv);
  const ciphertext = cipher.update(plain);
  cipher.final();
  return { iv, ciphertext, tag: cipher.getAuthTag() };
}

async function rates() {
  let vault = await openVault();
  const offer = await vault.rig.offerOf(PIECES * PIECE_BYTES, pieceOf);
  const sealed = buffers.map(encrypt);
  const medians = await alternate({
    bareWrite: async () =>
      rateSince(await eachPiece(PIECES, (index) => [sha256(pieceOf(index)), encrypt(pieceOf(index))])),
    async write() {
      await vault.close();
      vault = await openVault();
      return rateSince(await download(vault.rig, offer));
    },
    bareRead: async () =>
      rateSince(
        await eachPiece(PIECES, (index) => {
          const { iv, ciphertext, tag } = sealed[index % AT_ONCE];
          const decipher = createDecipheriv('aes-256-gcm', key, iv).setAuthTag(tag);
          sha256(decipher.update(ciphertext));
          decipher.final();
        }),
      ),
    async read() {
      const reader = await vault.rig.store.openReader(offer.file);
      const into = buffers.map(() => new Uint8Array(PIECE_BYTES));
      return rateSince(await eachPiece(PIECES, (index) => reader.read(index, into[index % AT_ONCE])));
    },
  });
  await vault.close();
  return medians;
}

/** Milliseconds for 1 MiB, from unaligned offsets spread over the whole of a file that has a vault to itself. */
async function rangeReader(size: number): Promise<{ run(): Promise<number>; close(): Promise<void> }> {
  const { rig, close } = await openVault();
  const offer = await rig.offerOf(size, pieceOf);
  await download(rig, offer);
  const run = async () => {
    const times: number[] = [];
    for (let index = 0; index < RANGES; index++) {
      const start = performance.now();
      await rig.read(offer.file, Math.floor(((size - MIB) * index) / RANGES / PIECE_BYTES) * PIECE_BYTES + 1000, MIB);
      times.push(performance.now() - start);
    }
    return median(times);
  };
  // Both are then in the system's cache, so that what differs is the vault's own work.
  await run();
  return { run, close };
}

async function probe() {
  const speeds = await rates();
  const [large, small] = [await rangeReader(Number(largeBytes)), await rangeReader(SMALL_BYTES)];
  const ranges = await alternate({ large: large.run, small: small.run });
  await Promise.all([large.close(), small.close()]);
  return { ...speeds, ...ranges, smallBytes: SMALL_BYTES };
}

export type ProbeResult = Awaited<ReturnType<typeof probe>>;
void probe().then((result) => console.log(JSON.stringify(result)));
