import { BehaviorSubject } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import type { Conversation } from '../../../shared-kernel/records';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import type { Log } from '../runtime/log';

/** Every conversation's record: current in memory, and saved in the order that it changed. */
export class Conversations {
  readonly all$: BehaviorSubject<ReadonlyMap<string, Conversation>>;
  /** All writes for one conversation take turns here. */
  readonly turns = new SerialQueue();
  private readonly unsaved = new Set<string>();

  constructor(
    private readonly records: Records,
    stored: readonly Conversation[],
    private readonly log: Log,
  ) {
    this.all$ = new BehaviorSubject<ReadonlyMap<string, Conversation>>(new Map(stored.map((one) => [one.id, one])));
  }

  all(): Conversation[] {
    return [...this.all$.value.values()];
  }

  find(id: string): Conversation | undefined {
    return this.all$.value.get(id);
  }

  get(id: string): Conversation {
    const conversation = this.find(id);
    if (!conversation) throw new FerryError('no-conversation', 'That conversation has been deleted.');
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
    const conversation = this.find(id);
    if (!conversation) return;
    this.show({ ...conversation, ...change });
    if (this.unsaved.has(id)) return;
    this.unsaved.add(id);
    this.turns
      .run(id, async () => {
        this.unsaved.delete(id);
        const latest = this.find(id);
        if (latest) await this.records['save-conversation'](latest);
      })
      .catch((error: unknown) => this.log('Could not save a conversation', error));
  }

  /** For a record that the caller has just saved, in its turn. */
  show(conversation: Conversation): void {
    this.all$.next(new Map(this.all$.value).set(conversation.id, conversation));
  }

  /** `first` runs in the same turn, so that nothing can be added in between, and may give a record to leave behind. */
  remove(id: string, first: (conversation: Conversation) => Promise<Conversation | undefined>): Promise<void> {
    return this.turns.run(id, async () => {
      const remnant = await first(this.get(id));
      await this.records['delete-conversation']({ conversationId: id });
      this.all$.next(new Map([...this.all$.value].filter(([other]) => other !== id)));
      if (!remnant) return;
      await this.records['save-conversation'](remnant);
      this.show(remnant);
    });
  }
}
