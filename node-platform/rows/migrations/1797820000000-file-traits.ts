import type { MigrationInterface, QueryRunner } from 'typeorm';

const COLUMNS = { modifiedAt: 'integer', executable: 'boolean' };

/** Keeps a file's modification time and executable bit. Earlier rows have neither. */
export class FileTraits implements MigrationInterface {
  readonly name = 'FileTraits1797820000000';

  async up(runner: QueryRunner): Promise<void> {
    for (const [name, type] of Object.entries(COLUMNS))
      await runner.query(`ALTER TABLE "attachments" ADD COLUMN "${name}" ${type}`);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const name of Object.keys(COLUMNS)) await runner.query(`ALTER TABLE "attachments" DROP COLUMN "${name}"`);
  }
}
