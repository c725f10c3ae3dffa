import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';
import type { Message } from '../../../shared-kernel/records';

@Entity('messages')
@Index('messages_in_order', ['conversationId', 'order'])
export class MessageEntity {
  /** Also the rowid of its entry in `message_search`. */
  @PrimaryGeneratedColumn() key!: number;
  @Index('messages_by_id', { unique: true }) @Column('text') id!: string;
  @Column('text') conversationId!: string;
  @Column('text') order!: string;
  @Column('simple-json') record!: Message;
}
