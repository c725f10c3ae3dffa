import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { SignedEvent } from '../../../shared-kernel/chat/chat-events';

@Entity('events')
@Index('events_by_subject', ['conversationId', 'subject'])
export class EventEntity {
  @PrimaryColumn('text') conversationId!: string;
  @PrimaryColumn('text') logId!: string;
  @PrimaryColumn('integer') seq!: number;
  @Column('text', { nullable: true }) subject!: string | null;
  @Column('simple-json') event!: SignedEvent;
  /** With the vault on, content that has thumbnails is here as it was signed, and in `event` without them. */
  @Column('blob', { nullable: true }) sealed!: Buffer | null;
}
