import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Attachment } from '../../../shared-kernel/records';

@Entity('attachments')
export class AttachmentEntity implements Attachment {
  @PrimaryColumn('text') id!: string;
  @Index('attachments_by_message') @Column('text') messageId!: string;
  @Column('text', { nullable: true }) roomId!: string | null;
  @Index('attachments_by_conversation') @Column('text') conversationId!: string;
  @Column('text') name!: string;
  @Column('integer') size!: number;
  @Column('text') mimeType!: string;
  @Column('text') bucket!: Attachment['bucket'];
  @Column('text') relativePath!: string;
  @Column('integer') createdAt!: number;
  @Index('attachments_by_root') @Column('text') root!: string;
  @Column('text') uploaderPeerId!: string;
  @Column('integer') position!: number;
  @Column('simple-json') folder!: string[];
  @Column('simple-json', { nullable: true }) preview!: Attachment['preview'];
  @Index('attachments_by_state') @Column('text') state!: Attachment['state'];
  @Column('text', { nullable: true }) continues?: string | null;
  @Column('text', { nullable: true }) keep?: Attachment['keep'];
  @Column('integer', { nullable: true }) usedAt?: number | null;
  @Column('boolean', { nullable: true }) evicted?: boolean | null;
  /** With the vault on, the thumbnail is here and not in `preview`. */
  @Column('blob', { nullable: true }) sealed?: Buffer | null;
}
