#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import * as z from 'zod';
import { complaint } from '../shared-kernel/servers/command-line';
import { serve } from './serve';
import { helpText, parseCommand } from './settings';

// Both are relative to the built file, dist/server/cli.js.
const MANIFEST = new URL('../../package.json', import.meta.url);
const WEB_ROOT = new URL('../renderer', import.meta.url);

async function main(): Promise<void> {
  const command = parseCommand(process.argv.slice(2), process.env);
  if (command.action === 'help') return console.log(helpText());
  const { version } = z.object({ version: z.string() }).parse(JSON.parse(readFileSync(MANIFEST, 'utf8')));
  if (command.action === 'version') return console.log(version);

  const log = pino({
    level: command.settings['log-level'],
    base: null,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  });
  // The handlers stay on: Ctrl+C under npm arrives twice, and shutting down takes a few seconds at most.
  const signalled = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const stop = await serve(command.settings, { version, webRoot: fileURLToPath(WEB_ROOT) }, log);
  await signalled;
  log.info('Shutting down');
  await stop();
  // The PeerJS server's timers can't be stopped, and would keep the process alive.
  process.exit();
}

main().catch((error: unknown) => {
  console.error(complaint('ferry-server', error));
  process.exitCode = 1;
});
