import { distinctUntilChanged, map, type Observable } from 'rxjs';
import * as z from 'zod';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { storedCopySchema } from '../../../shared-kernel/relay/stored-copy';
import { receivedRow } from '../attachment/attachment-row';
import type { AttachmentService } from '../attachment/attachment-service';
import type { Identity } from '../identity/identity';
import { live, type Live } from '../runtime/live';
import type { Timers } from '../runtime/timers';
import type { LinkedFile, RelayEngine } from '../relay/engine/engine-contract';
import type { RelaySources } from '../relay/relay-sources';
import type { SavedTable } from '../relay/saved-table';
import type { Perform } from '../relay/uploads/send-upload';
import { expiryOf, type Upload } from '../relay/uploads/upload';
import type { UploadQueue } from '../relay/uploads/upload-queue';
import { SharedCopies } from './shared-copies';
import type { SharedLink, ShareLinks } from './share-links';

/** Where a file that came by a link can be fetched, kept by the file's id. */
export const receivedLinkSchema = z.array(storedCopySchema);

export interface LinkServiceOptions {
  engine: RelayEngine;
  queue: UploadQueue;
  sources: RelaySources;
  files: AttachmentService;
  records: Records;
  identity: Identity;
  received: SavedTable<z.infer<typeof receivedLinkSchema>>;
  timers: Timers;
  changes$: Observable<unknown>;
}

function viewOf(upload: Upload, now: number, sent = 0): SharedLink {
  const { id, name = '', size, messageId, positions, state, problem, link, description, places, touched } = upload;
  const expiresAt = expiryOf(upload);
  const statuses: Record<Upload['state'], SharedLink['status']> = {
    pending: 'uploading',
    failed: 'failed',
    stored: expiresAt > now ? 'ready' : 'expired',
    removed: touched.length > 0 && places.length > 0 ? 'revoking' : 'revoked',
  };
  const shown = {
    id,
    name,
    size,
    messageId,
    position: positions[0] ?? 0,
    link,
    description,
    expiresAt,
    sharesCopy: upload.lenderId !== undefined,
  };
  return { ...shown, status: statuses[state], sent: Math.min(sent, size), problem: sent > 0 ? undefined : problem };
}

/** The share links that this person makes and opens. `startShareLinks` makes it, and it lasts until the peer stops. */
export class LinkService implements ShareLinks {
  readonly shared$: Live<readonly SharedLink[]>;
  private readonly copies: SharedCopies;

  constructor(private readonly options: LinkServiceOptions) {
    const { queue, changes$ } = options;
    this.copies = new SharedCopies(options);
    const views = (): readonly SharedLink[] =>
      queue
        .all()
        // One that was cancelled before it was made leaves nothing to list, nor does one whose file was deleted.
        .filter(
          ({ use, name, state, places }) =>
            use === 'link' && name !== undefined && (state !== 'removed' || places.length > 0),
        )
        .sort((a, b) => b.createdAt - a.createdAt)
        .map((upload) =>
          viewOf(this.copies.standing(upload), options.timers.now(), queue.running$.value.get(upload.id)),
        );
    this.shared$ = live(
      changes$.pipe(
        map(views),
        distinctUntilChanged((a, b) => JSON.stringify(a) === JSON.stringify(b)),
      ),
      views(),
    );
  }

  /** Makes the relays of earlier links known again, and forgets those whose file has been removed. */
  async restore(): Promise<void> {
    const { received, records, sources } = this.options;
    for (const [id] of received.entries())
      if (!(await records['get-attachment']({ id }))) await received.set(id, undefined);
    sources.offer(new Map(received.entries()));
  }

  /** A link goes with its file: it is revoked, and neither its name nor its key is kept. */
  async forget(files: readonly Attachment[]): Promise<void> {
    const { queue, received } = this.options;
    const messages = new Set(files.map(({ messageId }) => messageId));
    const links = [...messages].flatMap((messageId) => queue.ofMessage(messageId, 'link'));
    await Promise.all([
      ...links.map((link) => this.copies.withdraw(link, { replace: false })),
      ...links.map(({ id }) => queue.remove(id, { name: undefined })),
      ...files.filter(({ id }) => received.get(id)).map(({ id }) => received.set(id, undefined)),
    ]);
  }

  readonly perform: Perform = async ({ task, destination, files: [file] }) => {
    if (!file) throw new FerryError('lost.upload-file');
    return this.options.engine.api['store-link']({ task, destination, file });
  };

  create(file: Attachment, ttlSeconds: number): Promise<string> {
    return this.options.queue.add([file], { use: 'link', ttlSeconds, name: file.name });
  }

  storedUntil(file: Attachment): number | undefined {
    const lender = this.copies.lenderFor(file);
    return lender && expiryOf(lender);
  }

  async createFromStored(file: Attachment, until: number): Promise<string> {
    const lender = this.copies.lenderFor(file);
    const id = lender && expiryOf(lender) <= until ? await this.copies.link(file, lender) : undefined;
    return id ?? this.create(file, Math.max(1, Math.round((until - this.options.timers.now()) / 1000)));
  }

  retry(id: string): void {
    this.options.queue.retry(id);
  }

  async revoke(id: string): Promise<void> {
    const { queue } = this.options;
    const link = queue.get(id);
    if (link) await this.copies.withdraw(link, { replace: true });
    await queue.remove(id);
  }

  open(text: string): Promise<LinkedFile> {
    return this.options.engine.api['open-link']({ text });
  }

  transferOf({ root, size, name }: LinkedFile): string {
    return this.options.identity.secretFor(`received-link:${root}:${size}:${name}`).slice(0, 32);
  }

  async download(file: LinkedFile): Promise<void> {
    const { records, received, sources, files, timers } = this.options;
    const { root, copies } = file;
    const arrival = { cameBy: 'share-link', createdAt: timers.now(), position: 0, state: 'offered' } as const;
    const fresh = { ...receivedRow(this.transferOf(file), file, arrival), root };
    const { id } = fresh;
    const row = (await records['get-attachment']({ id })) ?? fresh;
    await received.set(id, copies);
    await files.adopt([row]);
    sources.offer(new Map([[id, copies]]));
    files.download([row]);
  }
}
