import type { MigrationInterface, QueryRunner } from 'typeorm';

const STATEMENTS = [
  `CREATE TABLE "settings" ("key" text PRIMARY KEY NOT NULL, "value" text NOT NULL)`,
  `CREATE TABLE "conversations" ("id" text PRIMARY KEY NOT NULL, "record" text NOT NULL)`,
  `CREATE TABLE "events" ("conversationId" text NOT NULL, "logId" text NOT NULL, "seq" integer NOT NULL,
    "subject" text, "event" text NOT NULL, "sealed" blob, PRIMARY KEY ("conversationId", "logId", "seq"))`,
  `CREATE INDEX "events_by_subject" ON "events" ("conversationId", "subject")`,
  `CREATE TABLE "messages" ("key" integer PRIMARY KEY AUTOINCREMENT NOT NULL, "id" text NOT NULL,
    "conversationId" text NOT NULL, "order" text NOT NULL, "record" text NOT NULL)`,
  `CREATE UNIQUE INDEX "messages_by_id" ON "messages" ("id")`,
  `CREATE INDEX "messages_in_order" ON "messages" ("conversationId", "order")`,
  // Trigrams find words in scripts that have no spaces. The text arrives with its case already folded.
  `CREATE VIRTUAL TABLE "message_search" USING fts5("text", tokenize = 'trigram case_sensitive 1')`,
  `INSERT INTO "message_search" ("message_search", "rank") VALUES ('secure-delete', 1)`,
  `CREATE TABLE "attachments" ("id" text PRIMARY KEY NOT NULL, "messageId" text NOT NULL, "roomId" text,
    "conversationId" text NOT NULL, "name" text NOT NULL, "size" integer NOT NULL, "mimeType" text NOT NULL,
    "bucket" text NOT NULL, "relativePath" text NOT NULL, "createdAt" integer NOT NULL, "root" text NOT NULL,
    "uploaderPeerId" text NOT NULL, "position" integer NOT NULL, "folder" text NOT NULL, "preview" text,
    "state" text NOT NULL, "continues" text, "keep" text, "usedAt" integer, "evicted" boolean, "sealed" blob)`,
  `CREATE INDEX "attachments_by_root" ON "attachments" ("root")`,
  `CREATE INDEX "attachments_by_message" ON "attachments" ("messageId")`,
  `CREATE INDEX "attachments_by_conversation" ON "attachments" ("conversationId")`,
  `CREATE INDEX "attachments_by_state" ON "attachments" ("state")`,
];

export class FirstSchema implements MigrationInterface {
  readonly name = 'FirstSchema1797724800000';

  async up(runner: QueryRunner): Promise<void> {
    for (const statement of STATEMENTS) await runner.query(statement);
  }

  async down(runner: QueryRunner): Promise<void> {
    for (const table of ['attachments', 'message_search', 'messages', 'events', 'conversations', 'settings']) {
      await runner.query(`DROP TABLE "${table}"`);
    }
  }
}
