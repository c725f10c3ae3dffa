import type { AttachmentPageQuery } from '../../../../shared-kernel/ipc/records-contract';
import type { Attachment } from '../../../../shared-kernel/records';
import type { Database, PagedIndex } from './database';

function indexFor(of: AttachmentPageQuery['of']): [index: PagedIndex, prefix: string[]] {
  if ('messageId' in of) return ['message-page', [of.messageId]];
  if ('state' in of) return ['state-page', [of.state]];
  return of.bucket ? ['bucket-page', [of.conversationId, of.bucket]] : ['conversation-page', [of.conversationId]];
}

export async function attachmentPage(
  database: Database,
  { of, after, newestFirst, lean, limit }: AttachmentPageQuery,
): Promise<Attachment[]> {
  const [name, prefix] = indexFor(of);
  const index = database.transaction('attachments').store.index(name);
  const from = after && [...prefix, after.createdAt, after.messageId, after.position];
  const last = [...prefix, []];
  let rows: Attachment[];
  if (newestFirst) {
    // getAll reads only forwards in most browsers, so a cursor first steps back to where the page ends.
    const newest = await index.openKeyCursor(IDBKeyRange.bound(prefix, from ?? last, false, true), 'prev');
    const oldest = limit > 1 ? await newest?.advance(limit - 1) : newest;
    rows = (await index.getAll(IDBKeyRange.bound(oldest?.key ?? prefix, from ?? last, false, true))).reverse();
  } else rows = await index.getAll(IDBKeyRange.bound(from ?? prefix, last, true), limit);
  return lean ? rows.map((row) => ({ ...row, preview: null })) : rows;
}
