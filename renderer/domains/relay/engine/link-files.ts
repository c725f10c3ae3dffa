import { randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { base64urlnopad } from '@scure/base';
import { followRedirect, formatDescription, invalid } from '../../../../shared-kernel/description/description';
import {
  checkDescriptionSize,
  formatLink,
  readDescription,
} from '../../../../shared-kernel/description/description-text';
import { describeTree, manifestSchema, treeIn } from '../../../../shared-kernel/description/ferry-description';
import type { LinkedTree, Manifest } from '../../../../shared-kernel/description/ferry-description';
import { errorKind, problem } from '../../../../shared-kernel/errors/ferry-error';
import { hashText } from '../../../../shared-kernel/ids';
import { parseJson } from '../../../../shared-kernel/json';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { NONCE_BYTES } from '../../../../shared-kernel/relay/fragment';
import { sealLeaf } from '../../../../shared-kernel/relay/leaf-cipher';
import { MAX_LINK_LENGTH } from '../../../../shared-kernel/relay/relay-limits';
import { sizeOf, type Place, type Trees } from '../../../../shared-kernel/relay/stored-copy';
import type { Download, TreeReader } from '../../../../shared-kernel/relay/tree-reader';
import { partsOf, writeTree } from '../../../../shared-kernel/relay/tree-writer';
import type { Clock } from '../../../../shared-kernel/scheduling/clock';
import { copyProblem } from './copy-problem';
import type { FileToLink, LinkedFile, LinkText } from './engine-contract';
import { joined } from './fetch-file';
import type { Replicator } from './replicator';

/** A browser runs the web client only from a secure address, so one that is goes first. */
function baseOf(places: readonly Place[]): string {
  return (places.find(({ url }) => url.startsWith('https:')) ?? places[0])?.url ?? '';
}

/** For a file whose trees have been put. Gives nothing if no relay has taken it all. */
export async function makeLink(replicator: Replicator, file: FileToLink, trees: Trees): Promise<LinkText | undefined> {
  const { key, data, hashes } = trees;
  const manifest: Manifest = { v: 1, name: file.name, mimeType: file.mimeType, hashes };
  const nonce = randomBytes(NONCE_BYTES);
  const manifestId = await replicator.put(sealLeaf(key, nonce, utf8ToBytes(JSON.stringify(manifest))));
  const { places } = await replicator.flush();
  if (places.length === 0) return undefined;
  const inner = describeTree({ digest: file.root, key, nonce, manifestId, data, places });
  const description = formatDescription(inner);
  const link = formatLink(baseOf(places), inner);
  if (link.length <= MAX_LINK_LENGTH) return { link, description };

  // A key of its own: another attempt may describe other relays, and must not seal that under the same nonces.
  const outerKey = base64urlnopad.encode(randomBytes(32));
  const outerData = await writeTree(replicator.put, outerKey, 'data', partsOf(utf8ToBytes(description), PIECE_BYTES));
  const tree = { digest: hashText(description), key: outerKey, nonce, manifestId, data: outerData };
  const redirect = { size: inner.size, digest: inner.digest };
  const holders = (await replicator.flush()).places;
  // With long addresses, the redirect names only as many relays as fit. The description still names them all.
  const fitting = holders
    .map((_, index) =>
      formatLink(baseOf(holders), { ...describeTree({ ...tree, places: holders.slice(0, index + 1) }), redirect }),
    )
    .findLast((candidate, index) => candidate.length <= MAX_LINK_LENGTH || index === 0);
  return fitting === undefined ? undefined : { link: fitting, description };
}

export interface LinkReading {
  clock: Clock;
  reader: TreeReader;
  downloadFrom(url: string): Download;
}

/** Asks all the relays at once, so that a silent one holds nothing up. */
async function fromAny<T>(clock: Clock, { places }: LinkedTree, read: (url: string) => Promise<T>): Promise<T> {
  const attempts = places.map((place) =>
    read(place.url).catch((error: unknown) => {
      throw copyProblem(error, place, 'link', clock.now());
    }),
  );
  try {
    return await Promise.any(attempts);
  } catch (error) {
    // An answer tells more than a silence does.
    const errors = (error as AggregateError).errors as unknown[];
    throw errors.find((one) => errorKind(one) !== 'unreachable') ?? errors[0];
  }
}

export async function openLink(reading: LinkReading, text: string): Promise<LinkedFile> {
  const { reader, clock } = reading;
  const description = readDescription(text);
  let tree = treeIn(description);
  if (description.redirect) {
    const { key, data, digest } = tree;
    checkDescriptionSize(description.size);
    const bytes = await fromAny(clock, tree, async (url) => joined(reader.read(reading.downloadFrom(url), key, data)));
    const yaml = new TextDecoder().decode(bytes);
    if (hashText(yaml) !== digest) invalid(problem('bad-description.digest'));
    tree = treeIn(followRedirect(description, yaml));
  }
  const { key, data, digest: root, manifestId, places } = tree;
  const bytes = await fromAny(clock, tree, (url) => reader.readLeaf(reading.downloadFrom(url), key, manifestId));
  const { name, mimeType, hashes } =
    parseJson(manifestSchema, new TextDecoder().decode(bytes)) ?? invalid(problem('bad-description.manifest'));
  return { name, mimeType, size: sizeOf(data), root, copies: places.map((place) => ({ ...place, key, data, hashes })) };
}
