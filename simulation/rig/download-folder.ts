import { mkdirSync, readdirSync } from 'node:fs';
import { sep } from 'node:path';
import { setDownloadFolder } from '../../node-platform/downloads/download-folder';
import type { Card } from './card';
import type { Peer } from './peer';
import type { World } from './world';

export function emptyFolder(world: World) {
  const folder = world.newFolder();
  mkdirSync(folder);
  return folder;
}

export async function chooseDownloadFolder(peer: Peer, folder = emptyFolder(peer.world)) {
  await setDownloadFolder(peer.folder, folder);
  return folder;
}

/** Presses "Download to…", and picks this folder. */
export function downloadTo(cards: Card[], folder: string) {
  const { peer } = cards[0];
  const grant = peer.process.profile.grants.forWriting().issue(folder);
  return peer.world.finish(
    peer.ferry.files.downloadTo(
      cards.map(({ file }) => file),
      grant,
    ),
  );
}

/** What cards on screen do every few seconds. */
export function lookAt(cards: Card[]) {
  const { peer } = cards[0];
  return peer.world.finish(peer.ferry.files.checkPlaces(cards.map(({ file }) => file)));
}

export function listing(folder: string) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll(sep, '/'))
    .sort();
}
