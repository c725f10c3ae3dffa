import path from 'node:path';
import type { Desktop, DesktopOptions } from './desktop';
import { sha256, writeRandomFile } from './files';
import { expect, test as base } from './fixtures';
import { Person } from './person';
import { query, storedPath } from './profile-rows';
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

export async function expectSameBytes(person: Person, original: string): Promise<void> {
  await person.expectStatus(path.basename(original), 'complete', 60_000);
  expect(await sha256(storedPath(person, path.basename(original)))).toBe(await sha256(original));
}

export { expect, query, storedPath };
