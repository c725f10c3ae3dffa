import { In, type DataSource, type SelectQueryBuilder } from 'typeorm';
import type { InventoryEntry, InventoryRows } from '../../../shared-kernel/ipc/inventory-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { FolderEntity, InventoryEntity } from '../entities/inventory-entities';
import { PREVIEW_COLUMNS } from './attachment-page';
import { eachBatch } from './batches';
import { among, selectRows, upsertRows } from './bulk-rows';

async function entries(found: Promise<InventoryEntity[]>): Promise<InventoryEntry[]> {
  return (await found).map(({ family, ...entry }) => (family === null ? entry : { ...entry, family }));
}

async function attachments(found: Promise<AttachmentEntity[]>): Promise<Attachment[]> {
  return (await found).map((row) => ({ ...row, preview: null }));
}

export function inventory(database: DataSource): InventoryRows {
  const rows = database.manager;
  const columns = database
    .getMetadata(AttachmentEntity)
    .columns.flatMap(({ propertyName: name }) => (PREVIEW_COLUMNS.includes(name) ? [] : `file.${name}`));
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
        await eachBatch(changed, (batch) => upsertRows(tx, InventoryEntity, batch));
        await eachBatch(records, (batch) => tx.upsert(FolderEntity, batch, ['conversationId']));
      }),
    'get-folder-records': async () => (await rows.find(FolderEntity)).map(({ record }) => record),
    'get-inventory-entries': ({ paths }) => entries(selectRows(rows, InventoryEntity, among('path', paths))),
    'get-inventory-families': ({ families }) => entries(rows.findBy(InventoryEntity, { family: In(families) })),
    // `0` is the character after `/`.
    'get-inventory-page': ({ folder, after, limit }) =>
      page('path > :after AND path < :end', { after: after || `${folder}/`, end: `${folder}0` }, limit),
    'get-unclaimed-entries': ({ after, limit }) => page('unclaimed = 1 AND path > :after', { after }, limit),

    'get-attachments-by-id': ({ ids }) =>
      attachments(selectRows(rows, AttachmentEntity, { ...among('id', ids), without: PREVIEW_COLUMNS })),
    'get-revisions': ({ id }) => attachments(lean().where({ continues: id }).getMany()),
    'get-attachments-by-use': ({ among: which, after, limit }) =>
      attachments(
        lean()
          .where({ state: 'complete', ...(which === 'never-kept' ? { keep: 'never' } : which !== 'all' && which) })
          .andWhere('usedAt IS NOT NULL AND (usedAt, id) > (:usedAt, :id)', after)
          .orderBy('usedAt')
          .addOrderBy('id')
          .limit(limit)
          .getMany(),
      ),
  };
}
