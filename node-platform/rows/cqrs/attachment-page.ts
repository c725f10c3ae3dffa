import type { EntityManager } from 'typeorm';
import type { AttachmentPageQuery } from '../../../shared-kernel/ipc/records-contract';
import { AttachmentEntity } from '../entities/attachment-entity';
import { selectRows } from './bulk-rows';

const ORDER = ['createdAt', 'messageId', 'position'] as const;
const SCOPES = ['conversationId', 'bucket', 'messageId', 'state'] as const;
export const PREVIEW_COLUMNS = ['preview', 'sealed'];

/** Each scope has an index in this order, so a page costs the same wherever it starts. */
export function attachmentPage(
  rows: EntityManager,
  { of, after, newestFirst, lean, limit }: AttachmentPageQuery,
): Promise<AttachmentEntity[]> {
  const scope: Partial<Record<(typeof SCOPES)[number], string>> = of;
  const fixed = SCOPES.filter((column) => scope[column] !== undefined);
  // SQLite seeks to the start of a page only if the comparison names just the index's remaining columns.
  const order = ORDER.filter((column) => column !== 'messageId' || !fixed.includes(column));
  const conditions = fixed.map((column) => `${column} = ?`);
  if (after) conditions.push(`(${order.join()}) ${newestFirst ? '<' : '>'} (${order.map(() => '?').join()})`);
  const sorting = order.map((column) => `${column} ${newestFirst ? 'DESC' : 'ASC'}`);
  return selectRows(rows, AttachmentEntity, {
    where: `${conditions.join(' AND ')} ORDER BY ${sorting.join()} LIMIT ?`,
    values: [...fixed.map((column) => scope[column]), ...(after ? order.map((column) => after[column]) : []), limit],
    without: lean ? PREVIEW_COLUMNS : [],
  });
}
