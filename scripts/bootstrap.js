// Runs scripts/TASK.ts from a fresh clone. This file alone runs before anything is installed, on any Node from 20 on;
// the task runs on the newer Node that the `node` development dependency provides.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const node = path.join(checkout, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');

function readJson(file) {
  const location = path.join(checkout, file);
  return existsSync(location) ? JSON.parse(readFileSync(location, 'utf8')) : undefined;
}

function matchesLockfile() {
  return Object.entries(readJson('package-lock.json').packages).every(
    ([folder, locked]) => !folder || locked.optional || readJson(`${folder}/package.json`)?.version === locked.version,
  );
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

function npm(...args) {
  const cli = process.env.npm_execpath ?? fail('Run this through npm, for example: npm start');
  const { status } = spawnSync(process.execPath, [cli, ...args, '--global=false', '--loglevel=error'], {
    cwd: checkout,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) fail('The dependencies could not be installed. npm gives the reason above.');
}

function install() {
  console.error('Installing dependencies.');
  // `ci` starts from nothing, which is needlessly slow when an update has changed a package or two.
  const verb = existsSync(node) ? ['install', '--no-save'] : ['ci'];
  // Only `node` needs its install script. npm 10 would also run node-gyp for better-sqlite3, which ships prebuilt.
  npm(...verb, '--include=dev', '--ignore-scripts', '--no-audit');
  if (!existsSync(node)) npm('rebuild', 'node');
  if (!existsSync(node)) fail('npm did not run the install script of the "node" package. Is ignore-scripts set?');
}

if (Number.parseInt(process.versions.node, 10) < 20) fail(`Ferry needs Node 20 or later; this is ${process.version}.`);
if (!existsSync(node) || !matchesLockfile()) install();

const [task, ...args] = process.argv.slice(2);
const child = spawn(node, ['--import', 'tsx', `scripts/${task}.ts`, ...args], { cwd: checkout, stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
child.on('exit', (code) => process.exit(code ?? 1));
