#!/usr/bin/env node
// Playwright launches this in place of Electron or Chromium, to run the program inside a network namespace.
// Electron's debugging ports are then on that namespace's loopback, out of Playwright's reach, so each is forwarded.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';

const enter = ['netns', 'exec', process.env.FERRY_TEST_NETNS];
const args = process.argv.slice(2);
const debuggingPipes = args.includes('--remote-debugging-pipe') ? [3, 4] : [];
const PIPE_TO_PORT = `
  const socket = require('node:net').connect({ port: process.argv[1], host: '127.0.0.1', noDelay: true });
  process.stdin.pipe(socket).on('close', () => process.exit()).pipe(process.stdout);`;

async function forward(innerPort) {
  const server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
    const stdio = [socket, socket, 'ignore'];
    spawn('ip', [...enter, process.execPath, '--eval', PIPE_TO_PORT, innerPort], { stdio });
    socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

const program = spawn('ip', [...enter, process.env.FERRY_TEST_PROGRAM, ...args], {
  stdio: ['ignore', 'inherit', 'pipe', ...debuggingPipes],
});
program.on('exit', (code) => process.exit(code ?? 1));

for await (const line of createInterface(program.stderr)) {
  const port = /listening on ws:\/\/127\.0\.0\.1:(\d+)/.exec(line)?.[1];
  console.error(port ? line.replace(`:${port}`, `:${await forward(port)}`) : line);
}
