import { recordsContract, type Records } from '../../shared-kernel/ipc/records-contract';
import { SerialQueue } from '../../shared-kernel/serial-queue';
import { explained, openDatabase } from '../database';
import { commands } from './commands';
import { queries } from './queries';

/** If the database can't be opened, every call fails with the reason, which the page then shows. */
export function openRecords(profileDir: string, nativeBinding?: string): { records: Records; close(): Promise<void> } {
  const opening = openDatabase(profileDir, nativeBinding);
  const handlers = opening.then((database): Records => ({ ...commands(database), ...queries(database) }));
  handlers.catch(() => undefined);
  // There is one connection, so calls take turns: otherwise one would land inside another's transaction.
  const turns = new SerialQueue();
  const call = (name: keyof Records) => (input: never) =>
    turns
      .run('database', async () => (await handlers)[name](input))
      .catch((error: unknown) => {
        throw explained(error);
      });
  const names = Object.keys(recordsContract) as (keyof Records)[];
  return {
    records: Object.fromEntries(names.map((name) => [name, call(name)])) as unknown as Records,
    close: () =>
      turns.run('database', () =>
        opening.then(
          (database) => database.destroy(),
          () => undefined,
        ),
      ),
  };
}
