import type { MigrationInterface, QueryRunner } from 'typeorm';

const ATTACHMENT_INDEXES = {
  attachments_by_use: `("state", "usedAt", "id") WHERE usedAt IS NOT NULL`,
  attachments_by_use_in_conversation: `("conversationId", "state", "usedAt", "id") WHERE usedAt IS NOT NULL`,
  attachments_by_keep: `("keep", "state", "usedAt", "id") WHERE keep IS NOT NULL`,
  attachments_by_continues: `("continues") WHERE continues IS NOT NULL`,
};

const STATEMENTS = [
  `CREATE TABLE "inventory" ("path" text PRIMARY KEY NOT NULL, "conversationId" text NOT NULL,
    "size" integer NOT NULL, "family" text, "unclaimed" boolean NOT NULL) WITHOUT ROWID`,
  `CREATE INDEX "inventory_by_family" ON "inventory" ("family") WHERE family IS NOT NULL`,
  `CREATE INDEX "inventory_unclaimed" ON "inventory" ("path") WHERE unclaimed = 1`,
  `CREATE TABLE "folders" ("conversationId" text PRIMARY KEY NOT NULL, "record" text NOT NULL)`,
  ...Object.entries(ATTACHMENT_INDEXES).map(([name, on]) => `CREATE INDEX "${name}" ON "attachments" ${on}`),
];

/** The tables start empty. The storage domain fills them as it compares each folder with the rows. */
export class Inventory implements MigrationInterface {
  readonly name = 'Inventory1797810000000';

  async up(runner: QueryRunner): Promise<void> {
    for (const statement of STATEMENTS) await runner.query(statement);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const name of Object.keys(ATTACHMENT_INDEXES)) await runner.query(`DROP INDEX "${name}"`);
    for (const table of ['inventory', 'folders']) await runner.query(`DROP TABLE "${table}"`);
  }
}
