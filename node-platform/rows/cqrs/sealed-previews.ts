import type { DataSource } from 'typeorm';
import * as z from 'zod';
import type { Preview } from '../../../shared-kernel/chat/chat-events';
import { parseJson } from '../../../shared-kernel/json';
import type { Attachment, EventRecord, Message } from '../../../shared-kernel/records';
import { AttachmentEntity } from '../entities/attachment-entity';
import { EventEntity } from '../entities/event-entity';
import { MessageEntity } from '../entities/message-entity';
import type { PreviewBox } from '../../file-engine/vault/preview-box';

const ROWS_AT_ONCE = 50;
/** The most rows that one step reads in search of those. */
const ROWS_SEARCHED = 1000;
const contentSchema = z.looseObject({ files: z.array(z.looseObject({ preview: z.unknown().optional() })) });

function withoutThumbnail({ thumbnail: _, ...rest }: Preview): Preview {
  return rest;
}

function hasThumbnail<T extends { preview?: unknown }>(
  file: T,
): file is T & { preview: Preview & { thumbnail: string } } {
  return typeof (file.preview as Preview | undefined)?.thumbnail === 'string';
}

function withoutThumbnails<T extends { preview?: unknown }>(files: readonly T[]): T[] {
  return files.map((file) => (hasThumbnail(file) ? { ...file, preview: withoutThumbnail(file.preview) } : file));
}

/** Keeps thumbnails out of the database's plain text while the vault is on. With no box, it changes nothing. */
export class SealedPreviews {
  box: PreviewBox | undefined;

  eventRow(record: Omit<EventRecord, 'subject'> & { subject?: string | null }): EventEntity {
    const row = { ...record, subject: record.subject ?? null, sealed: null };
    const signed = record.event.content;
    const content = this.box && signed?.includes('thumbnail') ? parseJson(contentSchema, signed) : undefined;
    if (!this.box || !signed || !content?.files.some(hasThumbnail)) return row;
    const redacted = JSON.stringify({ ...content, files: withoutThumbnails(content.files) });
    return { ...row, event: { ...record.event, content: redacted }, sealed: this.box.seal(signed) };
  }

  signedContent({ event, sealed }: EventEntity): string | undefined {
    return sealed ? this.box?.open(sealed) : event.content;
  }

  /** A message shows the thumbnails of its attachment rows, so its own are simply left out. */
  messageRecord(message: Message): Message {
    return this.box ? { ...message, files: withoutThumbnails(message.files) } : message;
  }

  /** It has no `sealed` unless it has a thumbnail. */
  attachmentRow(attachment: Attachment): AttachmentEntity {
    const { cameBy = null, continues = null, keep = null, usedAt = null, evicted = null } = attachment;
    const row = { ...attachment, cameBy, continues, keep, usedAt, evicted };
    if (!hasThumbnail(row)) return row;
    return this.box
      ? { ...row, preview: withoutThumbnail(row.preview), sealed: this.box.seal(row.preview.thumbnail) }
      : { ...row, sealed: null };
  }

  attachment({ sealed, preview = null, ...row }: AttachmentEntity): Attachment {
    const thumbnail = sealed && this.box?.open(sealed);
    return { ...row, preview: preview && thumbnail ? { ...preview, thumbnail } : preview };
  }

  /**
   * Rewrites the rows that this side of the change has left behind, as `target` would write them.
   * It yields between batches, so that chat goes on meanwhile.
   */
  async *rewrite(database: DataSource, target: SealedPreviews): AsyncGenerator<void> {
    const isPlain = (column: string): string => `"${column}" LIKE '%thumbnail%'`;
    const pending = (column: string): string =>
      target.box ? `sealed IS NULL AND ${isPlain(column)}` : 'sealed IS NOT NULL';
    yield* rewriteRows(database, EventEntity, pending('event'), (row) => {
      const content = this.signedContent(row);
      return content === undefined ? row : target.eventRow({ ...row, event: { ...row.event, content } });
    });
    yield* rewriteRows(database, AttachmentEntity, pending('preview'), (row) => ({
      sealed: null,
      ...target.attachmentRow(this.attachment(row)),
    }));
    if (!target.box) return;
    yield* rewriteRows(database, MessageEntity, isPlain('record'), (row) => ({
      ...row,
      record: target.messageRecord(row.record),
    }));
  }
}

async function* rewriteRows<Row extends object>(
  database: DataSource,
  entity: new () => Row,
  condition: string,
  change: (row: Row) => Row,
): AsyncGenerator<void> {
  const { tableName } = database.getMetadata(entity);
  const pending = `SELECT rowid AS id, (${condition}) AS matches FROM ${tableName} WHERE rowid > ? ORDER BY rowid LIMIT ?`;
  for (let after: number | undefined = 0; after !== undefined; yield) {
    const searched: { id: number; matches: number }[] = await database.query(pending, [after, ROWS_SEARCHED]);
    const ids = searched.flatMap(({ id, matches }) => (matches ? id : [])).slice(0, ROWS_AT_ONCE);
    const rows = await database.createQueryBuilder(entity, 'row').where('rowid IN (:...ids)', { ids }).getMany();
    await database.manager.save(entity, rows.map(change));
    after = ids[ROWS_AT_ONCE - 1] ?? searched.at(-1)?.id;
  }
}
