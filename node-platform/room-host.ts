import { randomInt } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { hasCode, systemCodeOf } from '../shared-kernel/errors/system-code';
import { parseJson } from '../shared-kernel/json';
import { SerialQueue } from '../shared-kernel/scheduling/serial-queue';
import type { SignalingServer } from '../signaling-server/index';
import { replaceFile } from './durable-files';
import type { LogFile } from './log-file';

/** Below the ranges that systems hand out to outgoing connections, so it is likely to be free next time too. */
const PORTS = { from: 20_000, to: 32_000, tries: 20 };
const MAX_ADDRESSES = 4;
const VIRTUAL_INTERFACE = /^(docker|br-|veth|virbr|vmnet|vboxnet|vEthernet)/;
const savedSchema = z.object({ v: z.literal(1), port: z.int().min(1).max(65_535) });

/** The likeliest first, since only that one is what a browser opens. */
function lanAddresses(): string[] {
  const found = Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ family, internal }) => family === 'IPv4' && !internal)
      .map(({ address }) => ({ name, address })),
  );
  const rank = ({ name, address }: (typeof found)[number]): number =>
    Number(VIRTUAL_INTERFACE.test(name) || address.startsWith('169.254.'));
  const addresses = found.sort((a, b) => rank(a) - rank(b)).map(({ address }) => address);
  return addresses.length > 0 ? addresses.slice(0, MAX_ADDRESSES) : ['127.0.0.1'];
}

function explainFileError(code: 'cannot-host.read-port' | 'cannot-host.save-port', error: unknown): never {
  const systemCode = systemCodeOf(error);
  throw systemCode ? new FerryError({ code, params: { systemCode } }) : error;
}

function explainListenError(port: number, error: unknown): never {
  const systemCode = systemCodeOf(error);
  if (systemCode === 'EADDRINUSE') throw new FerryError('port-taken', { port });
  throw systemCode ? new FerryError('cannot-host.listen', { port, systemCode }) : error;
}

/**
 * The embedded signaling server. An open profile owns one, and the domains start and stop it as rooms and codes need it.
 * Invites name its port, so it keeps the one that it first took.
 */
export class RoomHost {
  private server: SignalingServer | undefined;
  private readonly turns = new SerialQueue();

  constructor(
    private readonly profileDir: string,
    private readonly site: { webRoot: string; version: string },
    private readonly log: LogFile['write'],
  ) {}

  start(): Promise<{ local: string; shared: string[] }> {
    return this.turns.run('server', async () => {
      const { port } = (this.server ??= await this.listen());
      return {
        local: `http://127.0.0.1:${port}`,
        shared: await this.addresses(),
      };
    });
  }

  stop(): Promise<void> {
    return this.turns.run('server', async () => {
      await this.server?.close();
      this.server = undefined;
    });
  }

  async addresses(): Promise<string[]> {
    // Every invite is compared with these, so a file that can't be read must not fail here. `start` reports it.
    const port = this.server?.port ?? (await this.savedPort().catch(() => undefined));
    return port ? lanAddresses().map((address) => `http://${address}:${port}`) : [];
  }

  private get file(): string {
    return join(this.profileDir, 'hosting.json');
  }

  private async savedPort(): Promise<number | undefined> {
    const text = await readFile(this.file, 'utf8').catch((error: unknown) =>
      hasCode(error, 'ENOENT') ? '' : explainFileError('cannot-host.read-port', error),
    );
    return parseJson(savedSchema, text)?.port;
  }

  private async listen(): Promise<SignalingServer> {
    const saved = await this.savedPort();
    if (saved) return this.listenOn(saved).catch((error: unknown) => explainListenError(saved, error));
    const server = await this.listenOnNewPort(PORTS.tries);
    // An invite to a port that is forgotten would stop working at the next start.
    await replaceFile(this.file, JSON.stringify({ v: 1, port: server.port })).catch(async (error: unknown) => {
      await server.close();
      explainFileError('cannot-host.save-port', error);
    });
    return server;
  }

  private listenOnNewPort(tries: number): Promise<SignalingServer> {
    const port = randomInt(PORTS.from, PORTS.to);
    return this.listenOn(port).catch((error: unknown) =>
      // Windows answers EACCES for a port in a range that it has reserved.
      tries > 1 && hasCode(error, 'EADDRINUSE', 'EACCES')
        ? this.listenOnNewPort(tries - 1)
        : explainListenError(port, error),
    );
  }

  private async listenOn(port: number): Promise<SignalingServer> {
    // Most launches host nothing, and need not load a server.
    const { startSignalingServer } = await import('../signaling-server/index');
    return startSignalingServer({
      ...this.site,
      host: '0.0.0.0',
      port,
      embedded: true,
      onEvent: (event) => event.type === 'fault' && this.log('The embedded server failed', event.error),
    });
  }
}
