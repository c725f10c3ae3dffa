import { BehaviorSubject } from 'rxjs';
import * as z from 'zod';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Records } from '../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../shared-kernel/json';

type Key = 'relay-mail' | 'relay-uploads' | 'share-links';

/** A few rows by id, current in memory and saved whole as one setting. */
export class SavedTable<Row> {
  private constructor(
    private readonly save: (value: string) => Promise<void>,
    readonly rows$: BehaviorSubject<Readonly<Record<string, Row>>>,
  ) {}

  static async load<Row>(records: Records, key: Key, row: z.ZodType<Row>): Promise<SavedTable<Row>> {
    const schema = z.object({ v: z.literal(1), rows: z.record(z.string(), row) });
    const saved = parseJson(schema, (await records['get-setting']({ key })) ?? '{"v":1,"rows":{}}');
    if (saved)
      return new SavedTable((value) => records['save-setting']({ key, value }), new BehaviorSubject(saved.rows));
    throw new FerryError(
      'bad-profile',
      "This profile's relay records are damaged, or from a newer Ferry. Nothing has been changed.",
    );
  }

  get(id: string): Row | undefined {
    return this.rows$.value[id];
  }

  entries(): [string, Row][] {
    return Object.entries(this.rows$.value);
  }

  /** Takes effect at once, and resolves when it is saved. Undefined removes the row. */
  set(id: string, row: Row | undefined): Promise<void> {
    const { [id]: _before, ...others } = this.rows$.value;
    const rows = row === undefined ? others : { ...this.rows$.value, [id]: row };
    const saving = this.save(JSON.stringify({ v: 1, rows }));
    this.rows$.next(rows);
    return saving;
  }
}
