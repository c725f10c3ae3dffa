import { randomInt } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { FerryError } from '../shared-kernel/errors/ferry-error';
import { parseJson } from '../shared-kernel/json';
import { SerialQueue } from '../shared-kernel/scheduling/serial-queue';
import type { SignalingServer } from '../signaling-server/index';

/** Below the ranges that systems hand out to outgoing connections, so it is likely to be free next time too. */
const PORTS = { from: 20_000, to: 32_000, tries: 20 };
const MAX_ADDRESSES = 4;
const VIRTUAL_INTERFACE = /^(docker|br-|veth|virbr|vmnet|vboxnet|vEthernet)/;
const savedSchema = z.object({ v: z.literal(1), port: z.int() });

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

/** The embedded signaling server. Invites name its port, so it keeps the one that it first took. */
export class RoomHost {
  private server: SignalingServer | undefined;
  private readonly turns = new SerialQueue();

  constructor(
    private readonly profileDir: string,
    private readonly site: { webRoot: string; version: string },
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
    const port = await this.savedPort();
    return port ? lanAddresses().map((address) => `http://${address}:${port}`) : [];
  }

  private get file(): string {
    return join(this.profileDir, 'hosting.json');
  }

  private async savedPort(): Promise<number | undefined> {
    return parseJson(savedSchema, await readFile(this.file, 'utf8').catch(() => ''))?.port;
  }

  private async listen(): Promise<SignalingServer> {
    // Most launches host nothing, and need not load a server.
    const { startSignalingServer } = await import('../signaling-server/index');
    const saved = await this.savedPort();
    const ports = saved ? [saved] : Array.from({ length: PORTS.tries }, () => randomInt(PORTS.from, PORTS.to));
    for (const port of ports) {
      const server = await startSignalingServer({ host: '0.0.0.0', port, ...this.site }).catch(() => undefined);
      if (server && !saved) await writeFile(this.file, JSON.stringify({ v: 1, port }), { flush: true });
      if (server) return server;
    }
    throw new FerryError(
      'port-taken',
      `Ferry hosts rooms on port ${ports[0]}, and can't listen there. Close the program that is using it.`,
    );
  }
}
