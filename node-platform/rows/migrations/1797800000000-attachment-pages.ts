import type { MigrationInterface, QueryRunner } from 'typeorm';

/** Version 1 wrote these in place of the uploader of a file that came with no message. */
const STAND_INS = { code: 'c0de'.repeat(16), 'share-link': '0'.repeat(64) };
const NO_CONVERSATION = '0'.repeat(32);

/** Each index's columns, before and after. */
const INDEXES = {
  attachments_by_message: ['"messageId"', '"messageId", "createdAt", "position"'],
  attachments_by_conversation: ['"conversationId"', '"conversationId", "createdAt", "messageId", "position", "bucket"'],
  attachments_by_state: ['"state"', '"state", "createdAt", "messageId", "position"'],
};

async function reindex(runner: QueryRunner, version: 0 | 1): Promise<void> {
  for (const [name, columns] of Object.entries(INDEXES)) {
    await runner.query(`DROP INDEX "${name}"`);
    await runner.query(`CREATE INDEX "${name}" ON "attachments" (${columns[version]})`);
  }
}

/** Lets attachments be read a page at a time, and says how a file came in place of giving it a made-up uploader. */
export class AttachmentPages implements MigrationInterface {
  readonly name = 'AttachmentPages1797800000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`ALTER TABLE "attachments" ADD COLUMN "cameBy" text`);
    for (const [cameBy, standIn] of Object.entries(STAND_INS)) {
      await runner.query(
        `UPDATE "attachments" SET "cameBy" = ?, "uploaderPeerId" = '' WHERE "conversationId" = ? AND "uploaderPeerId" = ?`,
        [cameBy, NO_CONVERSATION, standIn],
      );
    }
    await reindex(runner, 1);
  }

  async down(runner: QueryRunner): Promise<void> {
    await reindex(runner, 0);
    for (const [cameBy, standIn] of Object.entries(STAND_INS))
      await runner.query(`UPDATE "attachments" SET "uploaderPeerId" = ? WHERE "cameBy" = ?`, [standIn, cameBy]);
    await runner.query(`ALTER TABLE "attachments" DROP COLUMN "cameBy"`);
  }
}
