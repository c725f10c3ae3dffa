import { BehaviorSubject } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Conversation } from '../../../shared-kernel/records';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { Log } from '../runtime/log';
import type { Timers } from '../runtime/timers';

const RETRY_MS = 5000;

/**
 * Every conversation's record: current in memory, and saved in the order that it changed. `startFerry` owns it, for
 * the peer's life.
 */
export class Conversations {
  readonly all$: BehaviorSubject<ReadonlyMap<string, Conversation>>;
  /** All writes for one conversation take turns here. */
  readonly turns = new SerialQueue();
  private readonly current: Map<string, Conversation>;
  private readonly unsaved = new Set<string>();
  /** Those whose last save failed, each with the way to cancel its next try. */
  private readonly failed = new Map<string, () => void>();

  constructor(
    private readonly records: Records,
    stored: readonly Conversation[],
    private readonly log: Log,
    private readonly timers: Timers,
  ) {
    this.current = new Map(stored.map((one) => [one.id, one]));
    this.all$ = new BehaviorSubject<ReadonlyMap<string, Conversation>>(new Map(this.current));
  }

  all(): Conversation[] {
    return [...this.current.values()];
  }

  find(id: string): Conversation | undefined {
    return this.current.get(id);
  }

  get(id: string): Conversation {
    const conversation = this.find(id);
    if (!conversation) throw new FerryError('no-conversation');
    return conversation;
  }

  /** Keeps the one that is there, if any. */
  add(conversation: Conversation): Promise<void> {
    return this.turns.run(conversation.id, async () => {
      if (this.find(conversation.id)) return;
      await this.records['save-conversation'](conversation);
      this.show(conversation);
    });
  }

  /** Takes effect at once. Changes made while one is being saved are saved together. */
  update(id: string, change: Partial<Conversation>): void {
    this.updateQuietly(id, change);
    this.emit();
  }

  /** As `update`, but `all$` does not tell of it until the next `emit`. */
  updateQuietly(id: string, change: Partial<Conversation>): void {
    const conversation = this.find(id);
    if (!conversation) return;
    this.current.set(id, { ...conversation, ...change });
    this.save(id);
  }

  emit(): void {
    this.all$.next(new Map(this.current));
  }

  /** For a record that the caller has just saved, in its turn. */
  show(conversation: Conversation): void {
    this.current.set(conversation.id, conversation);
    this.emit();
  }

  /** `first` runs in the same turn, so that nothing can be added in between, and may give a record to leave behind. */
  remove(id: string, first: (conversation: Conversation) => Promise<Conversation | undefined>): Promise<void> {
    return this.turns.run(id, async () => {
      const remnant = await first(this.get(id));
      await this.records['delete-conversation']({ conversationId: id });
      this.current.delete(id);
      this.emit();
      if (!remnant) return;
      await this.records['save-conversation'](remnant);
      this.show(remnant);
    });
  }

  private save(id: string): void {
    if (this.unsaved.has(id)) return;
    this.unsaved.add(id);
    this.turns
      .run(id, async () => {
        this.unsaved.delete(id);
        const latest = this.find(id);
        if (latest) await this.records['save-conversation'](latest);
        this.failed.delete(id);
      })
      .catch((error: unknown) => {
        if (!this.failed.has(id)) this.log('Could not save a conversation', error);
        this.failed.get(id)?.();
        this.failed.set(
          id,
          this.timers.after(RETRY_MS, () => this.save(id)),
        );
      });
  }
}
