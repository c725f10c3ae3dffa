import { In, type DataSource, type SelectQueryBuilder } from 'typeorm';
import type { InventoryEntry, InventoryRows } from '../../../shared-kernel/ipc/inventory-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { FolderEntity, InventoryEntity } from '../entities/inventory-entities';
import { eachBatch } from './batches';

async function entries(found: Promise<InventoryEntity[]>): Promise<InventoryEntry[]> {
  return (await found).map(({ family, ...entry }) => (family === null ? entry : { ...entry, family }));
}

async function attachments(query: SelectQueryBuilder<AttachmentEntity>): Promise<Attachment[]> {
  return (await query.getMany()).map((row) => ({ ...row, preview: null }));
}

export function inventory(database: DataSource): InventoryRows {
  const rows = database.manager;
  const columns = database
    .getMetadata(AttachmentEntity)
    .columns.flatMap(({ propertyName: name }) => (['preview', 'sealed'].includes(name) ? [] : `file.${name}`));
  const lean = (): SelectQueryBuilder<AttachmentEntity> =>
    rows.createQueryBuilder(AttachmentEntity, 'file').select(columns);
  const page = (condition: string, parameters: object, limit: number): Promise<InventoryEntry[]> =>
    entries(
      rows
        .createQueryBuilder(InventoryEntity, 'entry')
        .where(condition, parameters)
        .orderBy('path')
        .limit(limit)
        .getMany(),
    );
  return {
    'save-inventory': ({ put, remove, folders }) =>
      database.transaction(async (tx) => {
        const changed = put.map((entry) => ({ ...entry, family: entry.family ?? null }));
        const records = folders.map((record) => ({ conversationId: record.conversationId, record }));
        await eachBatch(remove, (paths) => tx.delete(InventoryEntity, { path: In(paths) }));
        await eachBatch(changed, (batch) => tx.upsert(InventoryEntity, batch, ['path']));
        await eachBatch(records, (batch) => tx.upsert(FolderEntity, batch, ['conversationId']));
      }),
    'get-folder-records': async () => (await rows.find(FolderEntity)).map(({ record }) => record),
    'get-inventory-entries': ({ paths }) => entries(rows.findBy(InventoryEntity, { path: In(paths) })),
    'get-inventory-families': ({ families }) => entries(rows.findBy(InventoryEntity, { family: In(families) })),
    // `0` is the character after `/`.
    'get-inventory-page': ({ folder, after, limit }) =>
      page('path > :after AND path < :end', { after: after || `${folder}/`, end: `${folder}0` }, limit),
    'get-unclaimed-entries': ({ after, limit }) => page('unclaimed = 1 AND path > :after', { after }, limit),

    'get-attachments-by-id': ({ ids }) => attachments(lean().where({ id: In(ids) })),
    'get-revisions': ({ id }) => attachments(lean().where({ continues: id })),
    'get-attachments-by-use': ({ among, after, limit }) =>
      attachments(
        lean()
          .where({ state: 'complete', ...(among === 'never-kept' ? { keep: 'never' } : among !== 'all' && among) })
          .andWhere('usedAt IS NOT NULL AND (usedAt, id) > (:usedAt, :id)', after)
          .orderBy('usedAt')
          .addOrderBy('id')
          .limit(limit),
      ),
  };
}
