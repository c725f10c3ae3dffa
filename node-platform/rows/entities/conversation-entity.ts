import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Conversation } from '../../../shared-kernel/records';

@Entity('conversations')
export class ConversationEntity {
  @PrimaryColumn('text') id!: string;
  @Column('simple-json') record!: Conversation;
}
