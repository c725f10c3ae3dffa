import { randomBytes } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { inCheckout } from '../../scripts/lib/locations';
import { test as base, expect } from './fixtures';
import { type Home, Internet, SERVICES_ADDRESS } from './internet';
import { Person } from './person';
import type { RunningProcess } from './processes';
import type { Server } from './server';

export interface Coturn extends RunningProcess {
  /** The environment that makes a Ferry server offer it for STUN, and for TURN. */
  stun: NodeJS.ProcessEnv;
  turn: NodeJS.ProcessEnv;
}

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
const COTURN = `${SERVICES_ADDRESS}:3478`;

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
    use(async () => {
      const secret = randomBytes(16).toString('hex');
      const shipped = await readFile(inCheckout('deploy/turnserver.conf'), 'utf8');
      const config = scratch.path('turnserver.conf');
      await writeFile(config, `${shipped}static-auth-secret=${secret}\n`);
      const command = ['turnserver', '-c', config, '--pidfile=', '--db', scratch.path('turndb')];
      const coturn = await startProcess([...command, '--listening-ip', SERVICES_ADDRESS], { netns });
      await expect(async () => {
        const listeners = await startProcess(['ss', '--listening', '--numeric', '--tcp', '--udp'], { netns });
        await listeners.exited;
        expect(listeners.output()).toMatch(/^udp.*:3478[^]*^tcp.*:3478/m);
      }).toPass({ timeout: 15_000 });
      return {
        ...coturn,
        stun: { P2P_STUN_SERVERS: `stun:${COTURN}` },
        turn: { TURN_SERVERS: `turn:${COTURN}?transport=udp,turn:${COTURN}?transport=tcp`, TURN_SECRET: secret },
      };
    }),
  startRedis: ({ internet: { netns }, scratch, startProcess }, use) =>
    use(async () => {
      const command = ['redis-server', '--bind', '127.0.0.1', '--save', '', '--dir', scratch.root];
      const redis = await startProcess(command, { netns });
      await expect.poll(() => redis.output()).toContain('Ready to accept connections');
      return redis;
    }),
});
