import { Subject } from 'rxjs';
import * as z from 'zod';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Records, TableName } from '../../../shared-kernel/ipc/records-contract';
import { parseJson } from '../../../shared-kernel/json';

export type TableRecords = Pick<Records, 'get-setting' | 'save-setting' | 'get-table' | 'save-table-rows'>;

const VERSION = 2;
/** Version 1 kept a whole table in the setting of its name. That setting now holds only the version. */
const wholeTableSchema = z.union([
  z.object({ v: z.literal(1), rows: z.record(z.string(), z.unknown()) }),
  z.object({ v: z.literal(VERSION) }),
]);

const encode = (row: unknown): string => JSON.stringify({ v: VERSION, row });

function refuse(): never {
  throw new FerryError('bad-profile.relay-records');
}

/** The setting goes last, so a migration that is cut short is simply made again. */
async function migrate(records: TableRecords, table: TableName, schema: z.ZodType): Promise<void> {
  const text = await records['get-setting']({ key: table });
  if (text === undefined) return;
  const whole = parseJson(wholeTableSchema, text) ?? refuse();
  if (whole.v === VERSION) return;
  const rows = Object.entries(whole.rows).map(([id, row]) => ({
    id,
    value: encode(schema.safeParse(row).data ?? refuse()),
  }));
  await records['save-table-rows']({ table, rows });
  await records['save-setting']({ key: table, value: JSON.stringify({ v: VERSION }) });
}

/** Rows by id, all current in memory and each saved by itself. Whoever loads one owns it until the peer stops. */
export class SavedTable<Row> {
  /** The id of each row that is set or removed. */
  readonly changed$ = new Subject<string>();

  private constructor(
    private readonly records: TableRecords,
    private readonly table: TableName,
    private readonly rows: Map<string, Row>,
  ) {}

  /** `schema` must also read a row as version 1 wrote it. */
  static async load<Row>(records: TableRecords, table: TableName, schema: z.ZodType<Row>): Promise<SavedTable<Row>> {
    await migrate(records, table, schema);
    const savedSchema = z.object({ v: z.literal(VERSION), row: schema });
    const saved = await records['get-table']({ table });
    const rows = saved.map(({ id, value }) => [id, (parseJson(savedSchema, value) ?? refuse()).row] as const);
    return new SavedTable(records, table, new Map(rows));
  }

  get(id: string): Row | undefined {
    return this.rows.get(id);
  }

  entries(): [string, Row][] {
    return [...this.rows];
  }

  /** Takes effect at once, and resolves when it is saved. Undefined removes the row. */
  set(id: string, row: Row | undefined): Promise<void> {
    if (row === undefined) this.rows.delete(id);
    else this.rows.set(id, row);
    const value = row === undefined ? undefined : encode(row);
    const saving = this.records['save-table-rows']({ table: this.table, rows: [{ id, value }] });
    this.changed$.next(id);
    return saving;
  }
}
