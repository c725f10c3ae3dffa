import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Attachment } from '../../../shared-kernel/records';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';

/** The attachment rows that are in use. Once read, the one in memory is the truth, and changes are saved behind it. */
export class Catalog {
  private readonly rows = new Map<string, Attachment>();
  private readonly unsaved = new Set<string>();
  /** Saves and deletions take turns, so that a late save can't bring a deleted row back. */
  private readonly writes = new SerialQueue();

  constructor(
    private readonly records: Records,
    private readonly timers: Timers,
    private readonly log: Log,
  ) {}

  /** The row as it is now; undefined if it has been deleted. */
  current(id: string): Attachment | undefined {
    return this.rows.get(id);
  }

  async find(id: string): Promise<Attachment | undefined> {
    const row = this.rows.get(id) ?? (await this.records['get-attachment']({ id }));
    return row && this.remember([row])[0];
  }

  async ofMessage(messageId: string): Promise<Attachment[]> {
    return this.remember(await this.records['get-attachments-for-message']({ messageId }));
  }

  async all(filter: { conversationId?: string; state?: Attachment['state'] }): Promise<Attachment[]> {
    return this.remember(await this.records['get-all-attachments'](filter));
  }

  /** For looking over many rows: they are not kept in memory, and may lack their previews. */
  async survey(filter: Omit<Parameters<Records['get-all-attachments']>[0], 'lean'>): Promise<Attachment[]> {
    const rows = await this.writes.run('rows', () => this.records['get-all-attachments']({ ...filter, lean: true }));
    return rows.map((row) => this.rows.get(row.id) ?? row);
  }

  /** Gives the rows in memory, each with the thumbnail that it lacked while the vault was locked. */
  async reloadPreviews(): Promise<Attachment[]> {
    for (const { id, preview } of [...this.rows.values()]) {
      const stored = preview && !preview.thumbnail ? await this.records['get-attachment']({ id }) : undefined;
      const row = this.rows.get(id);
      if (stored && row) this.rows.set(id, { ...row, preview: stored.preview });
    }
    return [...this.rows.values()];
  }

  remember(rows: readonly Attachment[]): Attachment[] {
    return rows.map((row) => {
      if (!this.rows.has(row.id)) this.rows.set(row.id, row);
      return this.rows.get(row.id) ?? row;
    });
  }

  setState(id: string, state: Attachment['state']): void {
    if (this.rows.get(id)?.state === state) return;
    this.update(id, { state, evicted: null, ...(state === 'complete' && { usedAt: this.timers.now() }) });
  }

  /** Changes that come while a save is under way share the next one. */
  update(id: string, change: Partial<Attachment>): void {
    const row = this.rows.get(id);
    if (!row) return;
    this.rows.set(id, { ...row, ...change });
    if (this.unsaved.add(id).size > 1) return;
    this.writes
      .run('rows', () => {
        const attachments = [...this.unsaved].flatMap((one) => this.rows.get(one) ?? []);
        this.unsaved.clear();
        return this.records['save-attachment']({ attachments });
      })
      .catch((error: unknown) => this.log('Could not save attachments', error));
  }

  deleteOfMessage(messageId: string): Promise<void> {
    return this.writes.run('rows', async () => {
      await this.records['delete-attachments-for-message']({ messageId });
      this.drop((row) => row.messageId === messageId);
    });
  }

  /** For rows that are about to go with their conversation. */
  forgetConversation(conversationId: string): Promise<void> {
    return this.writes.run('rows', async () => this.drop((row) => row.conversationId === conversationId));
  }

  private drop(matches: (row: Attachment) => boolean): void {
    for (const row of this.rows.values()) if (matches(row)) this.rows.delete(row.id);
  }
}
