import type { EntityManager } from 'typeorm';
import type { AttachmentPageQuery } from '../../../shared-kernel/ipc/records-contract';
import { AttachmentEntity } from '../entities/attachment-entity';

const ORDER = ['row.createdAt', 'row.messageId', 'row.position'];
const PREVIEW_COLUMNS = ['preview', 'sealed'];

/** Each scope has an index in this order, so a page costs the same wherever it starts. */
export function attachmentPage(
  rows: EntityManager,
  { of, after, newestFirst, lean, limit }: AttachmentPageQuery,
): Promise<AttachmentEntity[]> {
  const columns = rows.connection.getMetadata(AttachmentEntity).columns.map(({ propertyName }) => propertyName);
  const query = rows
    .createQueryBuilder(AttachmentEntity, 'row')
    .select(columns.filter((name) => !lean || !PREVIEW_COLUMNS.includes(name)).map((name) => `row.${name}`))
    .where(Object.fromEntries(Object.entries(of).filter(([, value]) => value !== undefined)))
    .limit(limit);
  for (const column of ORDER) query.addOrderBy(column, newestFirst ? 'DESC' : 'ASC');
  if (after)
    query.andWhere(`(${ORDER.join(', ')}) ${newestFirst ? '<' : '>'} (:createdAt, :messageId, :position)`, after);
  return query.getMany();
}
