import { errorKind } from '../../../../shared-kernel/errors/ferry-error';
import type { Conversation } from '../../../../shared-kernel/records';
import type { Live } from '../../runtime/live';
import type { Log } from '../../runtime/log';
import type { Timers } from '../../runtime/timers';
import type { Settings } from '../../settings/settings';
import type { EventBody } from '../signed-events';
import { repairFork, type ForkRepairOptions } from './fork-repair';
import { hasMisdated, hasMovedWrongly, placeMisdated, unmove, type MisdatedOptions } from './misdated';

/** Long enough for a catch-up to finish, and for what one member signs to spare the others the trouble. */
const DELAY_MS = 1500;
const RETRY_MS = 30_000;
/** Two running copies of a profile with different names would otherwise correct each other for ever. */
const MAX_CORRECTIONS = 3;

export interface UpkeepOptions extends ForkRepairOptions, MisdatedOptions {
  settings$: Live<Settings>;
  timers: Timers;
  log: Log;
}

/**
 * What this profile writes unasked to keep a history true: its name and relays, repeats after a fork, and dates for
 * misdated messages. `startChat` owns it, for the peer's life.
 */
export class Upkeep {
  private readonly due = new Set<string>();
  private readonly corrections = new Map<string, number>();
  private readonly running = new Set<Promise<void>>();

  constructor(private readonly options: UpkeepOptions) {
    options.events.changes$.subscribe(({ conversation }) => this.check(conversation));
  }

  /** Tells each conversation that knows this person by another name, or with other relays. */
  async announce(): Promise<void> {
    for (const { id } of this.options.conversations.all()) await this.announceIn(id);
  }

  checkAll(): void {
    for (const conversation of this.options.conversations.all()) this.check(conversation);
  }

  check(conversation: Conversation, delayMs = DELAY_MS * (1 + Math.random())): void {
    const { id, contested } = conversation;
    const present = this.options.present();
    const isOutOfOrder = hasMisdated(conversation, present) || hasMovedWrongly(conversation, present);
    const isNeeded = contested || isOutOfOrder || this.mayCorrect(conversation);
    if (!isNeeded || this.due.has(id)) return;
    this.due.add(id);
    this.options.timers.after(delayMs, () => {
      const run = this.run(id).finally(() => this.running.delete(run));
      this.running.add(run);
    });
  }

  async idle(): Promise<void> {
    await Promise.all(this.running);
  }

  private async run(id: string): Promise<void> {
    const { conversations, log } = this.options;
    let wait: number | undefined;
    try {
      await repairFork(this.options, id);
      await unmove(this.options, id);
      await placeMisdated(this.options, id);
      if (this.mayCorrect(conversations.get(id))) {
        this.corrections.set(id, (this.corrections.get(id) ?? 0) + 1);
        await this.announceIn(id);
      }
    } catch (error) {
      if (errorKind(error) !== 'no-conversation') log('Could not mend a history', error);
      wait = RETRY_MS;
    }
    this.due.delete(id);
    const conversation = conversations.find(id);
    if (conversation && !conversation.left) this.check(conversation, wait ?? RETRY_MS / 6);
  }

  /** History can bring back something of this person's that outranks what they have said since, such as a `leave`. */
  private mayCorrect(conversation: Conversation): boolean {
    return (this.corrections.get(conversation.id) ?? 0) < MAX_CORRECTIONS && this.outdated(conversation).length > 0;
  }

  private async announceIn(id: string): Promise<void> {
    const conversation = this.options.conversations.find(id);
    for (const body of conversation ? this.outdated(conversation) : []) await this.options.events.publish(id, body);
  }

  private outdated({ kind, left, members, relays }: Conversation): EventBody[] {
    const { me, settings$ } = this.options;
    const { displayName: name, relays: own } = settings$.value;
    const known = members[me];
    if (left || (!known && kind === 'direct')) return [];
    const urls = own.map(({ url }) => url);
    const bodies: EventBody[] = [];
    if (name && (known?.name !== name || known.left)) bodies.push({ type: 'profile', content: { name } });
    if ((relays?.[me]?.urls ?? []).join(' ') !== urls.join(' ')) bodies.push({ type: 'relays', content: { urls } });
    return bodies;
  }
}
