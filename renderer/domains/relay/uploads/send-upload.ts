import { hexToBytes } from '@noble/hashes/utils.js';
import { base64urlnopad } from '@scure/base';
import { FerryError, kindOf, problem } from '../../../../shared-kernel/errors/ferry-error';
import { storedFileOf } from '../../../../shared-kernel/files/attachment-path';
import type { Records } from '../../../../shared-kernel/ipc/records-contract';
import type { RelayAccess } from '../../../../shared-kernel/relay/relay-address';
import type { Identity } from '../../identity/identity';
import type { Destination, KeyedFile, Placement, RelayEngine } from '../engine/engine-contract';
import { bundleOf, type Upload } from './upload';

export interface Attempt {
  task: string;
  upload: Upload;
  destination: Destination;
  files: (KeyedFile & { id: string })[];
}
type Outcome = Placement & Pick<Upload, 'seq' | 'log' | 'trees' | 'link' | 'description'>;
/** Sends the files, and then makes them findable: by a `stored` event, or by a share link. */
export type Perform = (attempt: Attempt) => Promise<Outcome>;

export interface SendOptions {
  engine: RelayEngine;
  records: Pick<Records, 'get-attachments-for-message'>;
  identity: Identity;
}

/** Keys are derived from the profile's, so every attempt seals alike and can skip what a relay already has. */
export async function prepareAttempt(
  { records, identity }: SendOptions,
  upload: Upload,
  relays: RelayAccess[],
): Promise<Omit<Attempt, 'task'>> {
  const { id, messageId, ttlSeconds } = upload;
  const wanted = new Set(upload.positions);
  const rows = (await records['get-attachments-for-message']({ messageId })).filter((row) => wanted.has(row.position));
  if (rows.length < wanted.size) throw new FerryError('lost.upload-file');
  const files = rows.map((row) => {
    const key = base64urlnopad.encode(hexToBytes(identity.secretFor(`relay-content:${id}:${row.id}:${row.root}`)));
    return { ...storedFileOf(row), id: row.id, name: row.name, mimeType: row.mimeType, key };
  });
  return { upload, files, destination: { relays, bundle: bundleOf(identity, upload), ttlSeconds } };
}

/** The upload after an attempt. It stays `pending` if a relay may take it later. */
export function withOutcome(upload: Upload, { failures, places, ...made }: Outcome): Upload {
  const problems = failures.map((failure) => failure.problem);
  // A share link can't gain a relay once it has been handed out.
  const isFinal = problems.length === 0 || made.link !== undefined;
  const waits = problems.some((one) => kindOf(one) === 'unreachable');
  return {
    ...upload,
    ...made,
    state: isFinal ? 'stored' : waits ? 'pending' : 'failed',
    problem: problems.length > 1 ? problem('several-relays', { problems }) : problems[0],
    places: [...upload.places, ...places],
  };
}

/** Deletes the part that a full relay took, since it would hold the very room that is short. */
export async function freeFullRelays(
  { engine }: SendOptions,
  { relays, bundle }: Destination,
  { failures }: Placement,
): Promise<void> {
  const full = failures.filter((failure) => ['over-quota', 'relay-full'].includes(kindOf(failure.problem)));
  const holders = relays.filter(({ url }) => full.some((failure) => failure.url === url));
  await Promise.allSettled(holders.map((relay) => engine.api['delete-bundle']({ relay, bundle })));
}
