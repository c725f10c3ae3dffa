import { createInterface } from 'node:readline';
import { parseArgs } from 'node:util';
import * as z from 'zod';
import { buildTargets } from './build-targets';
import { run } from './commands';
import { inCheckout } from './locations';
import { freePort } from './ports';

// A browser keeps its history by origin, so the port should be the same at every start.
const USUAL_PORT = 8080;

const logLine = z.object({ msg: z.string(), url: z.string().optional() });

/** Runs the server in the foreground, with its log in plain words, and tells the person where to point a browser. */
export async function serveWebClient(args: string[]): Promise<number> {
  const options = { host: { type: 'string' }, port: { type: 'string' } } as const;
  const { host, port, ...others } = parseArgs({ args, options, strict: false }).values;
  const ignored = Object.keys(others).map((name) => `--${name}`);
  if (ignored.length > 0) console.log(`Ignoring what only the desktop app takes: ${ignored.join(', ')}.`);

  const address = ['--port', String(port ?? process.env.PORT ?? (await freePort(USUAL_PORT)))];
  if (host) address.push('--host', String(host));
  return run([process.execPath, inCheckout(buildTargets.server.output), ...address], {
    stdio: ['ignore', 'pipe', 'inherit'],
    onOutput: (output) => createInterface(output).on('line', (line) => console.log(inPlainWords(line))),
  });
}

function inPlainWords(line: string): string {
  try {
    const { msg, url } = logLine.parse(JSON.parse(line));
    return url ? `\nFerry is running at ${url}\nOpen it in a browser. Press Ctrl+C to stop.\n` : msg;
  } catch {
    return line;
  }
}
