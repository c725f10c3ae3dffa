import { bytesToHex, concatBytes } from '@noble/hashes/utils.js';
import type { StoredFile } from '../../files/attachment-path';
import { errorKind } from '../../errors/ferry-error';
import { describeError } from '../../errors/describe';
import { randomHex } from '../../ids';
import type { FileStoreApi, FileStoreEvent } from '../../ipc/file-store-contract';
import { PIECE_BYTES } from '../../limits';
import { blockCount, PIECES_PER_BLOCK, proofIn, rootOf, treeOver } from '../../pieces/merkle';
import { pieceCount, pieceLength } from '../../pieces/pieces';
import { fileStoreApi } from '../file-store-api';
import { PieceStore } from '../piece-store';
import type { Sha256, Volume, VolumeFile } from '../volume';

export type Cases = Record<string, (rig: StoreRig) => Promise<void>>;

// The suite also runs in a browser's worker, where no test runner's `expect` does.
export function same(actual: unknown, expected: unknown): void {
  const [got, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (got !== wanted) throw new Error(`Expected ${wanted}, but got ${got}`);
}

export function sameBytes(actual: Uint8Array, expected: Uint8Array): void {
  same({ length: actual.length }, { length: expected.length });
  for (let at = 0; at < actual.length; at++) if (actual[at] !== expected[at]) throw new Error(`Byte ${at} differs`);
}

export async function fails(code: string, call: Promise<unknown>): Promise<void> {
  const outcome = await call.then(
    () => 'success',
    (error: unknown) => (errorKind(error) === code ? code : `${errorKind(error)}: ${describeError(error)}`),
  );
  same(outcome, code);
}

/** The same for one seed, and different in every piece. A longer run of it begins with a shorter one. */
export function noise(length: number, seed = 1): Uint8Array {
  const words = new Uint32Array(Math.ceil(length / 4));
  for (let at = 0, state = seed; at < words.length; at++) words[at] = state = (Math.imul(state, 1664525) + 1) >>> 0;
  return new Uint8Array(words.buffer, 0, length);
}

/** A file as its sender knows it. */
export interface Offer {
  file: StoredFile;
  piece(index: number): Uint8Array;
  block(index: number): Uint8Array;
}

/** A store on the volume under test, with a conversation of its own. */
export class StoreRig {
  readonly folder = `server/${randomHex(16)}`;
  readonly events: FileStoreEvent[] = [];
  store!: PieceStore;
  api!: FileStoreApi;
  private dropHandles = () => Promise.resolve();

  constructor(
    readonly volume: Volume,
    readonly sha256: Sha256,
  ) {
    this.start();
  }

  /** Starts a new store, without letting the old one flush or note anything more. */
  async crash() {
    await this.dropHandles();
    this.start();
  }

  path(folder = this.folder) {
    return `${folder}/files/${randomHex(16)}.bin`;
  }

  offer(bytes: Uint8Array) {
    return this.offerOf(bytes.length, (index) => bytes.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES));
  }

  /** Zeros but for the given pieces, so that a file of any size costs nothing to describe. */
  sparseOffer(size: number, filled: number[]) {
    const zeros = new Uint8Array(PIECE_BYTES);
    return this.offerOf(size, (index) => {
      const length = pieceLength(size, index);
      return filled.includes(index)
        ? noise(length, index + 1)
        : length === PIECE_BYTES
          ? zeros
          : zeros.slice(0, length);
    });
  }

  async add(bytes: Uint8Array, relativePath = this.path(), slice = 2 * PIECE_BYTES): Promise<StoredFile> {
    for (let at = 0; at === 0 || at < bytes.length; at += slice) {
      await this.api[at ? 'append-file' : 'write-file']({ relativePath, bytes: bytes.subarray(at, at + slice) });
    }
    return { relativePath, ...(await this.api['seal-file']({ relativePath })) };
  }

  /** Opens the download and gives it all its hashes. */
  async open({ file, block }: Offer) {
    const held = await this.api['open-download']({ file });
    for (let index = 0; file.size > PIECE_BYTES && index < blockCount(file); index++) {
      await this.api['write-hashes']({ file, block: index, bytes: block(index) });
    }
    return held;
  }

  async give({ file, piece }: Offer, pieces: number[]) {
    for (const index of pieces) await this.api['write-piece']({ file, piece: index, bytes: piece(index) });
  }

  read(file: StoredFile, offset = 0, length = file.size) {
    return this.api['read-file-chunk']({ file, offset, length });
  }

  async offerOf(size: number, piece: Offer['piece']): Promise<Offer> {
    const known = new Map<Uint8Array, Uint8Array>();
    const blocks: Uint8Array[][] = [];
    for (let index = 0; index < pieceCount(size); index++) {
      const bytes = piece(index);
      if (!known.has(bytes)) known.set(bytes, await this.sha256(bytes));
      (blocks[Math.floor(index / PIECES_PER_BLOCK)] ??= []).push(known.get(bytes)!);
    }
    const roots = blocks.map(rootOf);
    return {
      file: { relativePath: this.path(), size, root: bytesToHex(rootOf(roots)) },
      piece,
      block: (index) => concatBytes(...blocks[index]!, proofIn(treeOver(roots), index)),
    };
  }

  private start() {
    const { volume } = this;
    const handles = new Set<VolumeFile>();
    const opening: Promise<unknown>[] = [];
    let dead = false;
    const track = (open: () => Promise<VolumeFile | undefined>) => {
      if (dead) return new Promise(() => undefined);
      const opened = open().then((file) => {
        if (!file) return undefined;
        handles.add(file);
        return { ...file, close: async () => void (handles.delete(file) && (await file.close())) };
      });
      opening.push(opened);
      return opened;
    };
    const tracked = new Proxy(volume, {
      get(_, name: keyof Volume) {
        const method = (volume[name] as ((path: string) => Promise<never>) | undefined)?.bind(volume);
        return method && name.startsWith('openTo') ? (path: string) => track(() => method(path)) : method;
      },
    });
    this.dropHandles = async () => {
      dead = true;
      await Promise.allSettled(opening);
      await Promise.all([...handles].map((file) => file.close()));
    };
    this.store = new PieceStore(tracked, this.sha256);
    this.store.events$.subscribe((event) => this.events.push(event));
    this.api = fileStoreApi(this.store);
  }
}
