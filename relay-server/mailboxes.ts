import { FerryError } from '../shared-kernel/errors/ferry-error';
import { hashText, randomHex } from '../shared-kernel/ids';
import { MIB } from '../shared-kernel/limits';
import { MAX_BATCH_LETTERS, type Letter, type MailboxState } from '../shared-kernel/relay/protocol';
import { STORE_SECONDS } from '../shared-kernel/relay/relay-limits';
import { costOf } from './accounts';
import { contentCost, Shelf, type Box, type ShelfOptions, type Term } from './shelf';

const BYTES_PER_READ = 1 * MIB;

function boxName(key: string): string {
  return hashText(`ferry/1/mailbox:${key}`);
}

/** A letter on disk. Its file is named `position-slot-expiresAt`. */
interface Held {
  file: string;
  position: number;
  slot: string;
  expiresAt: number;
}

function fileOf({ position, slot, expiresAt }: Omit<Held, 'file'>): string {
  return `${position}-${slot}-${expiresAt}`;
}

/**
 * Version 1 apps take a mailbox to keep all that they have posted for as long as its epoch and its expiry say. So they
 * are shown a term: an epoch that lasts no longer than its first letter. At a new one, they post their log again.
 */
function termOf({ lease }: Box): Term {
  return lease.term ?? { epoch: lease.epoch, expiresAt: lease.expiresAt };
}

/** By position. A version 1 relay put no expiry in a name, and promised the mailbox's. */
function lettersIn(box: Box): Held[] {
  return [...box.files.keys()]
    .map((file) => {
      const [position, slot = '', expiresAt = termOf(box).expiresAt] = file.split('-');
      return { file, position: Number(position), slot, expiresAt: Number(expiresAt) };
    })
    .sort((a, b) => a.position - b.position);
}

/** No lease can make a letter outlive the time that apps ask for. */
function letterSeconds({ lease }: Box): number {
  return Math.min(lease.ttlSeconds || STORE_SECONDS, STORE_SECONDS);
}

/**
 * Sealed letters in the order that they came. A token opens a mailbox and pays for it; its key alone uses it. Each
 * letter expires by itself, and none goes before that: a full mailbox refuses new ones. The relay owns it while it runs.
 */
export class Mailboxes {
  private readonly shelf: Shelf;
  /** Kept at hand, since every member and every sweep asks for them again and again. */
  private readonly summaries = new WeakMap<Box, { last: number; nextExpiry: number }>();

  constructor(
    private readonly options: ShelfOptions,
    private readonly maxBytes: number,
  ) {
    this.shelf = new Shelf(options);
    for (const box of this.shelf.all()) this.summarize(box);
  }

  open(owner: string, key: string, ttlSeconds: number): Promise<MailboxState> {
    const name = boxName(key);
    return this.shelf.turns.run(name, async () => {
      const earlier = this.shelf.find(name);
      // Otherwise a token that has been withdrawn would block the mailbox for good.
      if (earlier && !this.options.accounts.has(earlier.lease.owner)) await this.shelf.remove(name);
      else if (earlier) await this.pinExpiries(earlier);
      const box = await this.shelf.keep(name, owner, ttlSeconds);
      const expiresAt = this.letterExpiry(box);
      const { term, epoch } = box.lease;
      const isHalfOver = term && term.expiresAt < expiresAt - (letterSeconds(box) * 1000) / 2;
      if (!term || isHalfOver) await this.shelf.setTerm(box, { epoch: term ? randomHex(8) : epoch, expiresAt });
      return this.stateOf(box);
    });
  }

  check(key: string): MailboxState | null {
    const box = this.shelf.find(boxName(key));
    return box ? this.stateOf(box) : null;
  }

  post(key: string, epoch: string, letters: readonly Letter[]): Promise<MailboxState> {
    const name = boxName(key);
    return this.shelf.turns.run(name, async () => {
      const box = this.shelf.find(name);
      if (
        !box ||
        ![box.lease.epoch, termOf(box).epoch].includes(epoch) ||
        !this.options.accounts.has(box.lease.owner)
      ) {
        throw new FerryError('no-mailbox.unknown');
      }
      await this.pinExpiries(box);
      await this.removeExpired(box);
      const { perLetter } = this.stateOf(box);
      // Before the letters, which must not outlive their mailbox.
      await this.shelf.keep(name, box.lease.owner, box.lease.ttlSeconds);
      await this.write(box, letters, perLetter.expiresAt).finally(() => this.summarize(box));
      return { ...this.stateOf(box), perLetter };
    });
  }

  async read(key: string, after: number): Promise<{ position: number; sealed: string }[]> {
    const name = boxName(key);
    // In turn, since a letter that is posted again changes its name, and a reader must not pass over it.
    return this.shelf.turns.run(name, async () => {
      const box = this.shelf.find(name);
      if (!box) throw new FerryError('no-mailbox.unknown');
      const letters = [];
      let length = 0;
      for (const { file, position, expiresAt } of lettersIn(box)) {
        if (position <= after || expiresAt <= this.options.now()) continue;
        length += box.files.get(file) ?? 0;
        if (letters.length === MAX_BATCH_LETTERS || (letters.length > 0 && length > BYTES_PER_READ)) break;
        const bytes = await this.shelf.read(box, file);
        if (bytes) letters.push({ position, sealed: bytes.toString('base64') });
      }
      return letters;
    });
  }

  /** Removes the letters and mailboxes that have expired, and gives how many mailboxes that was. */
  async sweep(): Promise<number> {
    const removed = await this.shelf.sweep();
    for (const { name } of this.shelf.all().filter((box) => this.hasExpiredLetters(box))) {
      await this.shelf.turns.run(name, async () => {
        const box = this.shelf.find(name);
        if (box) await this.removeExpired(box);
      });
    }
    return removed;
  }

  /** One at a time, so that a crash leaves no gap for a reader to pass over. */
  private async write(box: Box, letters: readonly Letter[], expiresAt: number): Promise<void> {
    const bySlot = new Map(lettersIn(box).map((held) => [held.slot, held]));
    let { last } = this.stateOf(box);
    let cost = contentCost(box);
    for (const { slot, sealed } of letters) {
      const bytes = Buffer.from(sealed, 'base64');
      const before = bySlot.get(slot);
      const growth = costOf(bytes.length) - costOf((before && box.files.get(before.file)) ?? 0);
      if (growth > 0 && cost + growth > this.maxBytes)
        throw new FerryError('mailbox-full.limit', { limit: this.maxBytes });
      cost += growth;
      // An expired letter that only marks the last position is not brought back: readers may have passed it unread.
      const kept = before && before.expiresAt > this.options.now() ? before : undefined;
      const held = { position: kept?.position ?? ++last, slot, expiresAt: Math.max(expiresAt, kept?.expiresAt ?? 0) };
      const file = fileOf(held);
      await this.shelf.write(box, new Map([[kept?.file ?? file, bytes]]));
      if (kept && kept.file !== file) await this.shelf.rename(box, new Map([[kept.file, file]]));
      bySlot.set(slot, { ...held, file });
    }
  }

  /** Before a version 1 mailbox is renewed, its letters and its term keep the expiry that they had. */
  private async pinExpiries(box: Box): Promise<void> {
    if (box.lease.term) return;
    await this.shelf.rename(box, new Map(lettersIn(box).map((held) => [held.file, fileOf(held)])));
    await this.shelf.setTerm(box, termOf(box));
  }

  private hasExpiredLetters(box: Box): boolean {
    return (this.summaries.get(box)?.nextExpiry ?? Infinity) <= this.options.now();
  }

  /** The newest letter is emptied and not removed, so that its position is never given out again. */
  private async removeExpired(box: Box): Promise<void> {
    if (!this.hasExpiredLetters(box)) return;
    const { last } = this.stateOf(box);
    for (const { file, position, expiresAt } of lettersIn(box)) {
      if (expiresAt > this.options.now()) continue;
      if (position < last) await this.shelf.removeFile(box, file);
      else await this.shelf.write(box, new Map([[file, new Uint8Array()]]));
    }
    this.summarize(box);
  }

  private letterExpiry(box: Box): number {
    return this.options.now() + letterSeconds(box) * 1000;
  }

  private stateOf(box: Box): Required<MailboxState> {
    const perLetter = { epoch: box.lease.epoch, ttlSeconds: letterSeconds(box), expiresAt: this.letterExpiry(box) };
    return { ...termOf(box), last: this.summaries.get(box)?.last ?? 0, perLetter };
  }

  private summarize(box: Box): void {
    const letters = lettersIn(box);
    const last = letters.at(-1)?.position ?? 0;
    const removable = letters.filter(({ file, position }) => position < last || box.files.get(file));
    const nextExpiry = removable.reduce((soonest, { expiresAt }) => Math.min(soonest, expiresAt), Infinity);
    this.summaries.set(box, { last, nextExpiry });
  }
}
