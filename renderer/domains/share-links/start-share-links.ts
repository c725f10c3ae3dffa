import { SavedTable, type TableRecords } from '../relay/saved-table';
import type { Log } from '../runtime/log';
import { LinkService, receivedLinkSchema, type LinkServiceOptions } from './link-service';
import type { ShareLinks } from './share-links';

type Options = Omit<LinkServiceOptions, 'received'> & { records: TableRecords; log: Log };

/** Call it before downloads are resumed, so that they find their relays. It stops with the relay domain that it uses. */
export async function startShareLinks(options: Options): Promise<ShareLinks> {
  const { records, queue, files, log } = options;
  const received = await SavedTable.load(records, 'share-links', receivedLinkSchema);
  const links = new LinkService({ ...options, received });
  queue.serve('link', links.perform);
  files.discarded$.subscribe(
    (gone) => void links.forget(gone).catch((error: unknown) => log('Could not revoke a link', error)),
  );
  await links.restore();
  return links;
}
