import path from 'node:path';
import Sqlite from 'better-sqlite3';
import type { Person } from './person';

export function query<Row = Record<string, string | number>>(
  { client }: Person,
  sql: string,
  ...values: unknown[]
): Row[] {
  const database = new Sqlite(path.join(client.profile, 'ferry.sqlite'), { readonly: true });
  try {
    return database.prepare(sql).all(...values) as Row[];
  } finally {
    database.close();
  }
}

/** Where a desktop keeps the attachment of this name. */
export function storedPath(person: Person, name: string): string {
  const [row] = query<{ relativePath: string }>(person, 'SELECT relativePath FROM attachments WHERE name = ?', name);
  return path.join(person.client.profile, row.relativePath);
}
