import { inCheckout } from '../../scripts/lib/locations';
import { freePort, startProcess, waitUntil, type ProcessOptions, type RunningProcess } from './processes';

export interface ServerOptions extends ProcessOptions {
  port?: number;
  /** Loopback by default. Inside a namespace, the address that its neighbours reach. */
  host?: string;
  args?: string[];
  /** What to run in place of this checkout's build. */
  command?: string[];
}

export interface Server extends RunningProcess {
  /** `http://host:port`, with no trailing slash. */
  url: string;
  port: number;
}

export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const { host = '127.0.0.1', args = [], command = [process.execPath, inCheckout('dist/server/cli.js')] } = options;
  const port = options.port ?? (await freePort());
  const url = `http://${host === '0.0.0.0' ? '127.0.0.1' : host}:${port}`;
  const server = await startProcess([...command, '--host', host, '--port', String(port), ...args], options);
  try {
    await waitUntil('the server to answer', () => {
      if (!server.isRunning()) throw new Error('The server ended at once');
      return answers(`${url}/healthz`, options.netns);
    });
  } catch (cause) {
    await server.kill();
    throw new Error(`The server did not start:\n${server.output()}`, { cause });
  }
  return { ...server, url, port };
}

async function answers(url: string, netns?: string): Promise<boolean> {
  if (netns) {
    const probe = await startProcess([process.execPath, '--eval', 'fetch(process.argv[1])', url], { netns });
    return (await probe.exited) === 0;
  }
  return fetch(url, { headers: { connection: 'close' } }).then(
    () => true,
    () => false,
  );
}
