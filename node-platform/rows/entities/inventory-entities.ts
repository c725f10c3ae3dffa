import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { FolderRecord } from '../../../shared-kernel/ipc/inventory-contract';

@Entity('inventory', { withoutRowid: true })
@Index('inventory_unclaimed', ['path'], { where: 'unclaimed = 1' })
export class InventoryEntity {
  @PrimaryColumn('text') path!: string;
  @Column('text') conversationId!: string;
  @Column('integer') size!: number;
  @Index('inventory_by_family', { where: 'family IS NOT NULL' })
  @Column('text', { nullable: true })
  family!: string | null;
  @Column('boolean') unclaimed!: boolean;
}

@Entity('folders')
export class FolderEntity {
  @PrimaryColumn('text') conversationId!: string;
  @Column('simple-json') record!: FolderRecord;
}
