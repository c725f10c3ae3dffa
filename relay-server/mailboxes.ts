import { FerryError } from '../shared-kernel/errors/ferry-error';
import { hashText } from '../shared-kernel/ids';
import { MIB } from '../shared-kernel/limits';
import { MAX_BATCH_LETTERS, type Letter, type MailboxState } from '../shared-kernel/relay/protocol';
import { costOf } from './accounts';
import { contentCost, Shelf, type Box, type ShelfOptions } from './shelf';

const BYTES_PER_READ = 1 * MIB;

function boxName(key: string): string {
  return hashText(`ferry/1/mailbox:${key}`);
}

/** A letter's file is named `position-slot`. */
function positionOf(file: string): number {
  return Number.parseInt(file, 10);
}

function inOrder({ files }: Box): string[] {
  return [...files.keys()].sort((a, b) => positionOf(a) - positionOf(b));
}

/** Sealed letters in the order that they came. A token opens a mailbox and pays for it; its key alone uses it. */
export class Mailboxes {
  readonly shelf: Shelf;
  /** Kept at hand, since every member asks for it again and again. */
  private readonly lasts = new WeakMap<Box, number>();

  constructor(
    private readonly options: ShelfOptions,
    private readonly maxBytes: number,
  ) {
    this.shelf = new Shelf(options);
    for (const box of this.shelf.all()) this.settle(box);
  }

  open(owner: string, key: string, ttlSeconds: number): Promise<MailboxState> {
    const name = boxName(key);
    return this.shelf.turns.run(name, async () => {
      const earlier = this.shelf.find(name)?.lease.owner;
      // Otherwise a token that has been withdrawn would block the mailbox for good.
      if (earlier && !this.options.accounts.has(earlier)) await this.shelf.remove(name);
      return this.stateOf(await this.shelf.keep(name, owner, ttlSeconds));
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
      if (box?.lease.epoch !== epoch || !this.options.accounts.has(box.lease.owner)) {
        throw new FerryError('no-mailbox', 'There is no such mailbox.');
      }
      const bySlot = new Map([...box.files.keys()].map((file) => [file.split('-')[1], file]));
      let { last } = this.stateOf(box);
      try {
        // One at a time, so that a crash leaves no gap for a reader to pass over.
        for (const { slot, sealed } of letters) {
          const file = bySlot.get(slot) ?? `${++last}-${slot}`;
          bySlot.set(slot, file);
          await this.shelf.write(box, new Map([[file, Buffer.from(sealed, 'base64')]]));
        }
      } finally {
        this.settle(box);
        await this.dropOldest(box);
      }
      return this.stateOf(await this.shelf.keep(name, box.lease.owner, box.lease.ttlSeconds));
    });
  }

  async read(key: string, after: number): Promise<{ position: number; sealed: string }[]> {
    const box = this.shelf.find(boxName(key));
    if (!box) throw new FerryError('no-mailbox', 'There is no such mailbox.');
    const letters = [];
    let length = 0;
    for (const file of inOrder(box).filter((one) => positionOf(one) > after)) {
      length += box.files.get(file) ?? 0;
      if (letters.length === MAX_BATCH_LETTERS || (letters.length > 0 && length > BYTES_PER_READ)) break;
      const bytes = await this.shelf.read(box, file);
      if (bytes) letters.push({ position: positionOf(file), sealed: bytes.toString('base64') });
    }
    return letters;
  }

  private stateOf(box: Box): MailboxState {
    return { epoch: box.lease.epoch, last: this.lasts.get(box) ?? 0, expiresAt: box.lease.expiresAt };
  }

  private settle(box: Box): void {
    this.lasts.set(box, positionOf(inOrder(box).at(-1) ?? '0'));
  }

  private async dropOldest(box: Box): Promise<void> {
    let excess = contentCost(box) - this.maxBytes;
    for (const file of excess > 0 ? inOrder(box).slice(0, -1) : []) {
      if (excess <= 0) return;
      excess -= costOf(box.files.get(file) ?? 0);
      await this.shelf.removeFile(box, file);
    }
  }
}
