import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { STORE_SECONDS } from '../../../shared-kernel/relay/relay-limits';
import type { Identity } from '../identity/identity';
import type { RelayEngine } from '../relay/engine/engine-contract';
import { withOutcome } from '../relay/uploads/send-upload';
import { bundleOf, expiryOf, isCurrent, type Upload } from '../relay/uploads/upload';
import type { UploadQueue } from '../relay/uploads/upload-queue';
import type { Timers } from '../runtime/timers';

/** A copy that ends sooner makes too short a link to be worth offering. */
const LEAST_LIFE_MS = 86_400_000;
/** A relay never shortens a bundle's life, so this leaves it as it is. */
const NO_RENEWAL_SECONDS = 1;

export interface SharedCopiesOptions {
  engine: RelayEngine;
  queue: UploadQueue;
  records: Pick<Records, 'get-attachments-for-message'>;
  identity: Identity;
  timers: Timers;
}

/**
 * Share links to the copy that a relay already holds for a message. A relay gives a fragment to whoever knows its id, so
 * such a link works for exactly as long as the copy is there: it expires with it, and revoking it deletes the copy.
 * LinkService owns this.
 */
export class SharedCopies {
  constructor(private readonly options: SharedCopiesOptions) {}

  /** The message's upload that a new link to this file could use. It holds no other file and serves no other link. */
  lenderFor({ messageId, position }: Attachment): Upload | undefined {
    const { queue, timers } = this.options;
    const lent = queue.ofMessage(messageId, 'link').map(({ lenderId }) => lenderId);
    return queue
      .ofMessage(messageId, 'message')
      .filter(
        ({ id, state, trees, positions }) =>
          state === 'stored' && trees && positions[0] === position && !lent.includes(id),
      )
      .filter(({ places }) => queue.relays().every(({ url }) => places.some((place) => place.url === url)))
      .find((upload) => expiryOf(upload) - timers.now() >= LEAST_LIFE_MS);
  }

  /** Gives the link's id, or nothing if no relay confirms that it has the copy. */
  async link(file: Attachment, lender: Upload): Promise<string | undefined> {
    const { engine, queue, identity } = this.options;
    const { trees } = lender;
    if (!trees) return undefined;
    const { name, mimeType, size, root } = file;
    const destination = { relays: queue.relays(), bundle: bundleOf(identity, lender), ttlSeconds: NO_RENEWAL_SECONDS };
    const outcome = await engine.api['link-stored']({ destination, file: { name, mimeType, size, root }, trees });
    if (outcome.link === undefined || this.lenderFor(file)?.id !== lender.id) return undefined;
    const { state, problem, places, link, description } = withOutcome({ ...lender, places: [] }, outcome);
    const made = { state, problem, places, link, description };
    return queue.add([file], { ...made, use: 'link', ttlSeconds: lender.ttlSeconds, name, lenderId: lender.id });
  }

  /** A link stands as its copy does, however that came to be removed. */
  standing(link: Upload): Upload {
    const lender = link.lenderId === undefined ? undefined : this.options.queue.get(link.lenderId);
    if (lender?.state !== 'removed') return link;
    const { state, touched, problem } = lender;
    return { ...link, state, touched, problem, link: undefined, description: undefined };
  }

  /** Deletes the link's copy. With `replace`, the message gets a new one, whose key and ids the link does not give. */
  async withdraw({ lenderId }: Upload, { replace }: { replace: boolean }): Promise<void> {
    const { queue, records, timers } = this.options;
    const lender = lenderId === undefined ? undefined : queue.get(lenderId);
    if (!lender || !isCurrent(lender, timers.now())) return;
    await queue.remove(lender.id);
    if (!replace || queue.relays().length === 0) return;
    const rows = await records['get-attachments-for-message']({ messageId: lender.messageId });
    const files = rows.filter(({ position }) => lender.positions.includes(position));
    await queue.add(files, { use: 'message', ttlSeconds: STORE_SECONDS });
  }
}
