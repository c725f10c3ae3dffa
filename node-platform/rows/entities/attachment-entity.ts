import { Column, Entity, Index, PrimaryColumn, type ValueTransformer } from 'typeorm';
import type { Attachment } from '../../../shared-kernel/records';

/** The column is NOT NULL, which SQLite can change only by copying the whole table, thumbnails and all. */
const emptyForNull: ValueTransformer = { to: (id: string | null) => id ?? '', from: (id: string) => id || null };

@Entity('attachments')
@Index('attachments_by_message', ['messageId', 'createdAt', 'position'])
@Index('attachments_by_conversation', ['conversationId', 'createdAt', 'messageId', 'position', 'bucket'])
@Index('attachments_by_state', ['state', 'createdAt', 'messageId', 'position'])
@Index('attachments_by_use', ['state', 'usedAt', 'id'], { where: 'usedAt IS NOT NULL' })
@Index('attachments_by_use_in_conversation', ['conversationId', 'state', 'usedAt', 'id'], {
  where: 'usedAt IS NOT NULL',
})
@Index('attachments_by_keep', ['keep', 'state', 'usedAt', 'id'], { where: 'keep IS NOT NULL' })
@Index('attachments_by_continues', ['continues'], { where: 'continues IS NOT NULL' })
export class AttachmentEntity implements Attachment {
  @PrimaryColumn('text') id!: string;
  @Column('text') messageId!: string;
  @Column('text', { nullable: true }) roomId!: string | null;
  @Column('text') conversationId!: string;
  @Column('text') name!: string;
  @Column('integer') size!: number;
  @Column('text') mimeType!: string;
  @Column('text') bucket!: Attachment['bucket'];
  @Column('text') relativePath!: string;
  @Column('integer') createdAt!: number;
  @Index('attachments_by_root') @Column('text') root!: string;
  @Column('text', { transformer: emptyForNull }) uploaderPeerId!: string | null;
  @Column('text', { nullable: true }) cameBy?: Attachment['cameBy'];
  @Column('integer') position!: number;
  @Column('simple-json') folder!: string[];
  @Column('integer', { nullable: true }) modifiedAt?: number | null;
  @Column('boolean', { nullable: true }) executable?: boolean | null;
  @Column('simple-json', { nullable: true }) preview!: Attachment['preview'];
  @Column('text') state!: Attachment['state'];
  @Column('text', { nullable: true }) continues?: string | null;
  @Column('text', { nullable: true }) keep?: Attachment['keep'];
  @Column('integer', { nullable: true }) usedAt?: number | null;
  @Column('boolean', { nullable: true }) evicted?: boolean | null;
  /** With the vault on, the thumbnail is here and not in `preview`. */
  @Column('blob', { nullable: true }) sealed?: Buffer | null;
}
