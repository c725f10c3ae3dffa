import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect } from 'vitest';
import type { Card } from './card';
import type { Peer } from './peer';
import type { World } from './world';

/** Writes a file outside every profile, and gives its path. */
export function fileOnDisk(world: World, name: string, bytes: Uint8Array) {
  const path = join(world.newFolder(), name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  return path;
}

/** Sends files as the desktop's file dialog hands them over: by a grant to read them from disk. Gives the message. */
export async function sendPicked(peer: Peer, conversationId: string, ...paths: string[]) {
  const { grants } = peer.process.profile;
  const files = paths.map((path) => ({
    name: basename(path),
    size: statSync(path).size,
    folder: [],
    grant: grants.issue(path),
  }));
  await peer.world.finish(peer.ferry.chat.send(conversationId, { text: '', files }));
  return lastMessage(peer, conversationId);
}

export async function lastMessage(peer: Peer, conversationId: string) {
  return (await peer.messages(conversationId)).at(-1);
}

export function storedPath(peer: Peer, { relativePath }: { relativePath: string }) {
  return join(peer.folder, relativePath);
}

export function filesUnder(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
}

/** Every file in the conversations' folders, partial ones included. */
export function storedFiles({ folder }: Peer) {
  return readdirSync(folder)
    .filter((name) => name === 'server' || name === 'direct-messages')
    .flatMap((name) => filesUnder(join(folder, name)));
}

/** What those take on disk, with hard links to one file counted once. */
export function bytesOnDisk(peer: Peer) {
  const sizes = new Map(storedFiles(peer).map((path) => [statSync(path).ino, statSync(path).size]));
  return [...sizes.values()].reduce((sum, size) => sum + size, 0);
}

export async function expectSameBytes(card: Card, bytes: Uint8Array) {
  await card.shows('complete');
  expect(readFileSync(card.path).equals(bytes), `the bytes of ${card.file.name}`).toBe(true);
}
