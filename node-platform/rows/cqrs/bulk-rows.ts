// TypeORM's query builder and its loading of entities cost several times what SQLite does for a row, which shows when
// a folder brings thousands. These take the columns and their conversions from the entity, and leave those two out.
import type { EntityManager, EntityMetadata } from 'typeorm';

type Entity<Row> = new () => Row;
type Column = EntityMetadata['columns'][number];

function columnsOf<Row>(rows: EntityManager, entity: Entity<Row>, wanted: (name: string) => boolean): Column[] {
  return rows.connection.getMetadata(entity).columns.filter(({ propertyName }) => wanted(propertyName));
}

const tableOf = <Row>(rows: EntityManager, entity: Entity<Row>): string =>
  rows.connection.getMetadata(entity).tableName;
const quoted = ({ databaseName }: Column): string => `"${databaseName}"`;

function stored(rows: EntityManager, row: object, column: Column): unknown {
  const value: unknown = (row as Record<string, unknown>)[column.propertyName];
  return rows.connection.driver.preparePersistentValue(value, column) ?? null;
}

/** Inserts or replaces a batch of rows. A column that none of them has keeps what it holds. */
export async function upsertRows<Row extends object>(
  rows: EntityManager,
  entity: Entity<Row>,
  batch: readonly Row[],
): Promise<void> {
  if (batch.length === 0) return;
  const columns = columnsOf(rows, entity, (name) => batch.some((row) => name in row));
  const places = `(${columns.map(() => '?').join()})`;
  const changes = columns.flatMap((column) =>
    column.isPrimary ? [] : `${quoted(column)} = excluded.${quoted(column)}`,
  );
  await rows.query(
    `INSERT INTO ${tableOf(rows, entity)} (${columns.map(quoted).join()}) VALUES ${batch.map(() => places).join()}
     ON CONFLICT DO UPDATE SET ${changes.join()}`,
    batch.flatMap((row) => columns.map((column) => stored(rows, row, column))),
  );
}

/** Sets those columns that `change` defines. */
export async function updateRow<Row extends { id: string }>(
  rows: EntityManager,
  entity: Entity<Row>,
  id: string,
  change: Partial<Row>,
): Promise<void> {
  const columns = columnsOf(rows, entity, (name) => change[name as keyof Row] !== undefined);
  if (columns.length === 0) return;
  await rows.query(
    `UPDATE ${tableOf(rows, entity)} SET ${columns.map((column) => `${quoted(column)} = ?`).join()} WHERE id = ?`,
    [...columns.map((column) => stored(rows, change, column)), id],
  );
}

export interface Selection {
  /** SQL, from the condition on, with a `?` for each of `values`. */
  where: string;
  values: readonly unknown[];
  /** Columns that are not to be read. */
  without?: readonly string[];
}

export async function selectRows<Row>(
  rows: EntityManager,
  entity: Entity<Row>,
  { where, values, without = [] }: Selection,
): Promise<Row[]> {
  const { driver } = rows.connection;
  const columns = columnsOf(rows, entity, (name) => !without.includes(name));
  const names = columns.map((column) => `${quoted(column)} AS "${column.propertyName}"`);
  const found = await rows.query<Record<string, unknown>[]>(
    `SELECT ${names.join()} FROM ${tableOf(rows, entity)} AS row WHERE ${where}`,
    [...values],
  );
  const converted = columns.filter(({ type, transformer }) => transformer ?? (type !== 'text' && type !== 'integer'));
  for (const row of found)
    for (const column of converted)
      row[column.propertyName] = driver.prepareHydratedValue(row[column.propertyName], column);
  return found as Row[];
}

/** The condition that a column has one of these values. It is the same SQL for any number, so it is prepared once. */
export function among(column: string, values: readonly string[]): Selection {
  return { where: `"${column}" IN (SELECT value FROM json_each(?))`, values: [JSON.stringify(values)] };
}
