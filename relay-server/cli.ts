#!/usr/bin/env node
import { fileURLToPath } from 'node:url';
import { pino } from 'pino';
import { version } from '../package.json';
import { complaint } from '../shared-kernel/servers/command-line';
import { inspect } from './inspect';
import { startRelay } from './relay';
import { helpText, parseCommand } from './settings';

/** Relative to the built file, dist/relay/cli.js. */
const WEB_ROOT = new URL('../renderer', import.meta.url);

async function main(): Promise<void> {
  const command = parseCommand(process.argv.slice(2), process.env);
  if (command.action === 'help') return console.log(helpText());
  if (command.action === 'version') return console.log(version);
  if (command.action === 'inspect') return console.log(JSON.stringify(await inspect(command.target), undefined, 2));

  const { settings } = command;
  const formatters = { level: (level: string) => ({ level }) };
  const log = pino({ level: settings['log-level'], base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters });
  const signalled = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  const relay = await startRelay(settings, { log, now: Date.now, webRoot: fileURLToPath(WEB_ROOT) });
  log.info({ url: relay.url, version }, `Ferry relay is listening at ${relay.url}`);
  await signalled;
  log.info('Shutting down');
  await relay.close();
}

main().catch((error: unknown) => {
  console.error(complaint('ferry-relay', error));
  process.exitCode = 1;
});
