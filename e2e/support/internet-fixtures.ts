import { startCoturn, type Coturn } from './coturn';
import { test as base, expect } from './fixtures';
import { type Home, Internet, SERVICES_ADDRESS } from './internet';
import { Person } from './person';
import type { RunningProcess } from './processes';
import type { Server } from './server';

interface InternetFixtures {
  internet: Internet;
  /** On the public host, at `SERVER_URL` unless another port is given. */
  startPublicServer: (env: NodeJS.ProcessEnv, port?: number) => Promise<Server>;
  /** Someone with the desktop app, whose new rooms go on `SERVER_URL`. */
  personAt: (home: Home, name: string) => Promise<Person>;
  /** On the public host, with the configuration that deploy/ ships. */
  startCoturn: () => Promise<Coturn>;
  /** On the public host's loopback, at `REDIS_URL`. */
  startRedis: () => Promise<RunningProcess>;
}

export const SERVER_PORT = 8080;
export const SERVER_URL = `http://${SERVICES_ADDRESS}:${SERVER_PORT}`;
export const REDIS_URL = 'redis://127.0.0.1:6379';

export const test = base.extend<InternetFixtures>({
  internet: async ({}, use) => {
    const internet = new Internet();
    await use(internet);
    internet.remove();
  },
  startPublicServer: ({ internet: { netns }, startServer }, use) =>
    use((env, port = SERVER_PORT) => startServer({ netns, host: SERVICES_ADDRESS, port, env })),
  personAt: ({ launchDesktop }, use) =>
    use(async ({ netns }, name) => Person.named(name, await launchDesktop({ netns, server: SERVER_URL }))),
  startCoturn: ({ internet: { netns }, scratch, startProcess }, use) =>
    use(() => startCoturn(netns, scratch, startProcess)),
  startRedis: ({ internet: { netns }, scratch, startProcess }, use) =>
    use(async () => {
      const command = ['redis-server', '--bind', '127.0.0.1', '--save', '', '--dir', scratch.root];
      const redis = await startProcess(command, { netns });
      await expect.poll(() => redis.output()).toContain('Ready to accept connections');
      return redis;
    }),
});
