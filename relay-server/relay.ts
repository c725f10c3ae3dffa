import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { UsageError } from '../shared-kernel/servers/command-line';
import { explainListenError, urlOf } from '../shared-kernel/servers/listening';
import { describeError } from '../shared-kernel/errors/describe';
import { createIdOf } from '../shared-kernel/relay/fragment';
import { Accounts } from './accounts';
import { lockDataFolder } from './data-lock';
import { FragmentStore } from './fragment-store';
import { httpRoutes } from './http-routes';
import { Mailboxes } from './mailboxes';
import type { Services } from './methods';
import type { Settings } from './settings';
import { webClient } from './web-client';

const SWEEP_MS = 2000;
const IDLE_SOCKET_MS = 120_000;
/** Longer than the pause between an app's checks for mail, so that one connection serves them all. */
const KEEP_ALIVE_MS = 30_000;
const MAX_CONNECTIONS = 4096;

export interface Surroundings {
  log: Logger;
  now: () => number;
  webRoot: string;
}

export interface RunningRelay {
  url: string;
  close(): Promise<void>;
}

async function openServices(settings: Settings, now: () => number): Promise<Services & { unlock: () => void }> {
  const accounts = new Accounts(settings.token, settings.quota);
  const idOf = await createIdOf();
  try {
    return {
      unlock: await lockDataFolder(settings.data),
      accounts,
      fragments: new FragmentStore({ folder: join(settings.data, 'fragments'), accounts, now }, idOf),
      mailboxes: new Mailboxes({ folder: join(settings.data, 'mailboxes'), accounts, now }, settings['mailbox-size']),
      maxTtlSeconds: settings['max-ttl'],
      maxLinkBytes: settings['max-link-size'],
    };
  } catch (error) {
    throw new UsageError(`Cannot use the data folder: ${describeError(error)}`);
  }
}

export async function startRelay(settings: Settings, { log, now, webRoot }: Surroundings): Promise<RunningRelay> {
  const { host, port } = settings;
  const services = await openServices(settings, now);
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, httpRoutes(services, webClient(webRoot), log));
  server.setTimeout(IDLE_SOCKET_MS).maxConnections = MAX_CONNECTIONS;
  await once(server.listen({ host, port }), 'listening').catch((error: unknown) =>
    explainListenError(error, host, port),
  );

  const sweep = async (): Promise<void> => {
    const [bundles, mailboxes] = [await services.fragments.shelf.sweep(), await services.mailboxes.sweep()];
    if (bundles + mailboxes > 0) log.info({ bundles, mailboxes }, 'Removed what had expired');
  };
  const sweeping = setInterval(() => {
    sweep().catch((error: unknown) => log.error({ cause: describeError(error) }, 'Could not remove what had expired'));
  }, SWEEP_MS);

  return {
    url: urlOf(host, (server.address() as AddressInfo).port),
    async close() {
      clearInterval(sweeping);
      // Nothing is owed: what was acknowledged is on the disk, and clients send the rest again.
      server.close().closeAllConnections();
      await once(server, 'close');
      services.unlock();
    },
  };
}
