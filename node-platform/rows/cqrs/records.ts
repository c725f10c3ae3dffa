import type { DataSource } from 'typeorm';
import { recordsContract, type Records } from '../../../shared-kernel/ipc/records-contract';
import { SerialQueue } from '../../../shared-kernel/scheduling/serial-queue';
import { explained, openDatabase } from '../database';
import { scrub, scrubIfOwed } from '../erasing';
import type { PreviewBox } from '../../file-engine/vault/preview-box';
import { commands } from './commands';
import { inventory } from './inventory';
import { queries } from './queries';
import { SealedPreviews } from './sealed-previews';

export interface PreviewRows {
  /** For the previews that are written and read from now on. */
  useBox(box: PreviewBox): void;
  /** Seals those that are still in the clear, and leaves no trace of them. */
  sealAll(): Promise<void>;
  /** Opens them all for good, and lets go of the box. */
  unsealAll(): Promise<void>;
}

/** If the database can't be opened, every call fails with the reason, which the page then shows. */
export function openRecords(
  profileDir: string,
  nativeBinding?: string,
): { records: Records; previews: PreviewRows; close(): Promise<void> } {
  const opening = openDatabase(profileDir, nativeBinding);
  const previews = new SealedPreviews();
  const handlers = opening.then((database): Records => ({
    ...commands(database, previews),
    ...queries(database, previews),
    ...inventory(database),
  }));
  handlers.catch(() => undefined);
  // There is one connection, so calls take turns: otherwise one would land inside another's transaction.
  const turns = new SerialQueue();
  const inTurn = <T>(task: (database: DataSource) => Promise<T>): Promise<T> =>
    turns
      .run('database', () => opening.then(task))
      .catch((error: unknown) => {
        throw explained(error);
      });
  // If this fails, the scrub is still owed at the next start, and a damaged database fails the next call too.
  inTurn(scrubIfOwed).catch(() => undefined);
  const call = (name: keyof Records) => (input: never) => inTurn<unknown>(async () => (await handlers)[name](input));
  const names = Object.keys(recordsContract) as (keyof Records)[];

  async function rewrite(target: SealedPreviews, last: (database: DataSource) => Promise<void>): Promise<void> {
    const batches = previews.rewrite(await opening, target);
    // SQLite answers without ever waiting, so nothing else would get in without the pause.
    while (!(await inTurn(() => batches.next())).done) await new Promise(setImmediate);
    await inTurn(last);
  }

  return {
    records: Object.fromEntries(names.map((name) => [name, call(name)])) as unknown as Records,
    previews: {
      useBox: (box) => void (previews.box = box),
      sealAll: () => rewrite(previews, scrub),
      unsealAll() {
        const plain = new SealedPreviews();
        return rewrite(plain, async (database) => {
          // Those that arrived meanwhile, in the same turn as the box goes.
          const rest = previews.rewrite(database, plain);
          while (!(await rest.next()).done) await new Promise(setImmediate);
          previews.box = undefined;
        });
      },
    },
    close: () =>
      turns.run('database', () =>
        opening.then(
          (database) => database.destroy(),
          () => undefined,
        ),
      ),
  };
}
