import path from 'node:path';
import { relayOptions } from '../../relay-server/testing/relay-process';
import { checkout } from '../../scripts/lib/locations';
import type { Desktop, DesktopOptions } from './desktop';
import { expect } from './fixtures';
import { test as base } from './internet-fixtures';
import { Person } from './person';
import type { Server } from './server';

/** One build of Ferry: its desktop app, its server and its relay. */
export interface Version {
  /** A new profile, past its first run. */
  desktop(name: string, options?: Partial<DesktopOptions>): Promise<Person<Desktop>>;
  /** Opens the profile of someone who has quit, whichever version wrote it. */
  reopen(person: Person): Promise<Person<Desktop>>;
  startServer(port?: number): Promise<Server>;
  startRelay(data: string, port?: number): Promise<Server>;
}

export const BOTH_WAYS = [
  ['released', 'current'],
  ['current', 'released'],
] as const;

export const test = base.extend<{ versions: Record<'released' | 'current', Version> }>({
  versions: async ({ launchDesktop, startServer }, use) => {
    function builtIn(folder: string): Version {
      const command = (name: string) => [process.execPath, path.join(folder, 'dist', name, 'cli.js')];
      async function launch(options?: Partial<DesktopOptions>): Promise<Desktop> {
        const desktop = await launchDesktop({ ...options, folder });
        expect(await desktop.app.evaluate(({ app }) => app.getAppPath())).toBe(folder);
        return desktop;
      }
      return {
        desktop: async (name, options) => Person.named(name, await launch(options)),
        reopen: async ({ client: { profile } }) => new Person(await launch({ profile })),
        startServer: (port) => startServer({ command: command('server'), port }),
        startRelay: (data, port) => startServer({ ...relayOptions(data, [], port), command: command('relay') }),
      };
    }
    const released = process.env.FERRY_TEST_RELEASED;
    if (!released) throw new Error('The released version is built only for specs named e2e/system/released-*.');
    await use({ released: builtIn(released), current: builtIn(checkout) });
  },
});
