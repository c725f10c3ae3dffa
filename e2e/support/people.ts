import path from 'node:path';
import Sqlite from 'better-sqlite3';
import type { Desktop, DesktopOptions } from './desktop';
import { sha256, writeRandomFile } from './files';
import { expect, test as base } from './fixtures';
import { Person } from './person';
import type { Server } from './server';

interface Fixtures {
  server: Server;
  /** A new desktop app, past its first run, whose rooms meet at `server` unless the options say otherwise. */
  desktop: (name: string, options?: Partial<DesktopOptions>) => Promise<Person<Desktop>>;
  /** Opens the same profile again, once its app has quit or been killed. */
  reopen: (person: Person, options?: Partial<DesktopOptions>) => Promise<Person<Desktop>>;
  randomFile: (name: string, size: number) => Promise<string>;
}

export const test = base.extend<Fixtures>({
  server: async ({ startServer }, use) => use(await startServer()),
  desktop: ({ launchDesktop, server }, use) =>
    use(async (name, options) => Person.named(name, await launchDesktop({ server: server.url, ...options }))),
  reopen: ({ launchDesktop }, use) =>
    use(async ({ client: { profile } }, options) => new Person(await launchDesktop({ profile, ...options }))),
  randomFile: ({ scratch }, use) => use((name, size) => writeRandomFile(scratch.path('files', name), size)),
});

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

export async function expectSameBytes(person: Person, original: string): Promise<void> {
  await person.expectStatus(path.basename(original), 'complete', 60_000);
  expect(await sha256(storedPath(person, path.basename(original)))).toBe(await sha256(original));
}

export { expect };
