import * as z from 'zod';
import { folderLinksSchema, folderPathSchema } from '../../../shared-kernel/chat/chat-events';
import { attachmentPathSchema } from '../../../shared-kernel/files/attachment-path';
import { hexSchema } from '../../../shared-kernel/ids';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../shared-kernel/json';
import type { FolderShape } from './offer';

const VERSION = 1;

/** All that an end needs to find the other again and to prove itself. The files and their progress are in the rows. */
const ticketSchema = z.object({
  code: z.string(),
  servers: z.array(z.string()).readonly(),
  hosted: z.boolean(),
  sessionId: z.string(),
  pairing: z.object({ phrase: z.string(), resumeKey: hexSchema(32) }),
  /** The other end's. */
  capabilities: z.array(z.string()),
  fileCount: z.int(),
  /** When the other end was last there, if it has gone. */
  lostAt: z.number().optional(),
});
export type Ticket = z.infer<typeof ticketSchema>;

/** With no ticket, the next start only removes what the transfer has left. `paths` are being written, and have no rows yet. */
const entrySchema = z.object({
  role: z.enum(['sender', 'receiver']),
  ticket: ticketSchema.optional(),
  paths: z.array(attachmentPathSchema).optional(),
});
export type Entry = z.infer<typeof entrySchema>;

const shapeSchema = z.object({
  name: z.string().optional(),
  emptyFolders: z.array(folderPathSchema),
  links: folderLinksSchema.optional(),
});

type Table = 'code-transfers' | 'code-folders';
export type JournalRecords = Pick<Records, 'get-table' | 'save-table-rows'>;

/** What codes keep beside the attachment rows, by transfer. CodeService owns it. */
export class Journal {
  private readonly shapes = new Map<string, FolderShape>();

  constructor(private readonly records: JournalRecords) {}

  /** Gives the transfers that the last run left open. */
  async load(): Promise<[string, Entry][]> {
    for (const [id, shape] of await this.read('code-folders', shapeSchema)) this.shapes.set(id, shape);
    return this.read('code-transfers', entrySchema);
  }

  /** Undefined closes the transfer. */
  note(id: string, entry: Entry | undefined): Promise<void> {
    return this.write('code-transfers', id, entry);
  }

  shapeOf(id: string): FolderShape | undefined {
    return this.shapes.get(id);
  }

  /** It stands for the message that a folder has in a conversation, and so is kept for as long as the files are. */
  async setShape(id: string, shape: FolderShape | undefined): Promise<void> {
    if (shape) this.shapes.set(id, shape);
    else if (!this.shapes.delete(id)) return;
    await this.write('code-folders', id, shape);
  }

  private async read<Row>(table: Table, schema: z.ZodType<Row>): Promise<[string, Row][]> {
    const savedSchema = z.object({ v: z.literal(VERSION), row: schema });
    return (await this.records['get-table']({ table })).flatMap(({ id, value }): [string, Row][] => {
      const saved = parseJson(savedSchema, value);
      return saved ? [[id, saved.row]] : [];
    });
  }

  private write(table: Table, id: string, row: unknown): Promise<void> {
    const value = row === undefined ? undefined : JSON.stringify({ v: VERSION, row });
    return this.records['save-table-rows']({ table, rows: [{ id, value }] });
  }
}
