import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { localServer } from './testing/local-server';
import { RedisProcess } from './testing/redis-process';
import { PATIENCE, topicNumber, WireClient } from './testing/wire-client';

const topic = topicNumber(0xabcdef);
const installed = mkdtempSync(join(tmpdir(), 'ferry-server-'));
const cli = join(installed, 'dist/server/cli.js');

beforeAll(async () => {
  const entryPoints = ['signaling-server/cli.ts'];
  await build({ entryPoints, outfile: cli, bundle: true, platform: 'node', format: 'esm', packages: 'external' });
  symlinkSync(resolve('node_modules'), join(installed, 'node_modules'), 'junction');
  writeFileSync(join(installed, 'package.json'), '{"type":"module","version":"9.8.7"}');
  mkdirSync(join(installed, 'dist/renderer'));
  writeFileSync(join(installed, 'dist/renderer/index.html'), 'web client');
});
afterAll(() => rmSync(installed, { recursive: true }));

const run = (...args: string[]) =>
  spawnSync(process.execPath, [cli, ...args], { encoding: 'utf8', env: {}, timeout: PATIENCE.timeout });

async function start(env: Record<string, string>) {
  const child = spawn(process.execPath, [cli, '--port', '0'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const log: Record<string, string>[] = [];
  createInterface(child.stdout).on('line', (line) => log.push(JSON.parse(line)));
  await expect.poll(() => log.length, PATIENCE).toBeGreaterThan(0);
  const { url, metricsUrl } = log[0]!;
  const metrics = async () => (await fetch(metricsUrl!)).text();
  return { child, log, url: url!, port: Number(new URL(url!).port), metrics };
}

it('prints its version and its help', () => {
  expect(run('--version')).toMatchObject({ status: 0, stdout: '9.8.7\n' });
  expect(run('--help')).toMatchObject({ status: 0, stdout: expect.stringMatching(/--port PORT +PORT/) });
});

it('answers a bad option or a taken port with one line', async () => {
  const taken = String((await localServer()).port);
  const stderr = `ferry-server: Cannot listen on 127.0.0.1 port ${taken}: the port is already in use.\n`;
  expect(run('--port', taken)).toMatchObject({ status: 1, stdout: '', stderr });
  expect(run('--port', '0', '--metrics-port', taken)).toMatchObject({ status: 1, stdout: '', stderr });
  expect(run('--nope')).toMatchObject({ status: 1, stderr: expect.stringMatching(/^ferry-server: Unknown.*\n$/) });
});

it('serves, counts, logs nothing about its clients and shuts down cleanly', async () => {
  const server = await start({ LOG_LEVEL: 'debug', METRICS_PORT: '0', TRUST_PROXY: '127.0.0.1' });
  const headers = { 'X-Forwarded-For': '192.0.2.7' };
  const ana = await WireClient.inTopic(server.port, topic, { headers });
  const ben = await WireClient.inTopic(server.port, topic, { headers });
  ana.send({ type: 'signal', topic, to: ben.id, payload: 'private-payload' });
  for (let n = 0; n < 200; n++) ana.send({ type: 'signal', topic, payload: 'private-payload' });
  await ana.settle();

  expect(await (await fetch(server.url)).text()).toBe('web client');
  expect((await fetch(`${server.url}/metrics`)).status).toBe(404);
  expect((await server.metrics()).split('\n')).toEqual(
    expect.arrayContaining([
      'ferry_connections 2',
      'ferry_topics 1',
      'ferry_signals_total 1',
      'ferry_refusals_total{code="bad-frame"} 200',
    ]),
  );

  server.child.kill('SIGTERM');
  expect(await once(server.child, 'close')).toEqual([0, null]);
  expect(await ana.closeCode).toBe(1001);
  const messages = server.log.map((line) => line.msg);
  expect(messages).toEqual(
    expect.arrayContaining([expect.stringMatching(/^No STUN/), 'Client refused', 'Client left']),
  );
  expect(messages.length).toBeLessThan(100);
  expect(JSON.stringify(server.log)).not.toMatch(/192\.0\.2|abcdef|private-payload/);
});

it('takes its token, ICE servers and address logging from the environment', async () => {
  const server = await start({
    ACCESS_TOKEN: 'sesame',
    LOG_ADDRESSES: 'true',
    P2P_STUN_SERVERS: 'stun:127.0.0.1',
    TURN_SERVERS: 'turn:127.0.0.1',
    TURN_SECRET: 'shared-secret',
  });
  const [stranger, member] = [await WireClient.open(server.port), await WireClient.open(server.port)];
  stranger.send({ type: 'hello', v: 1 });
  member.send({ type: 'hello', v: 1, token: 'sesame' });
  expect((await member.next('welcome')).iceServers).toMatchObject([
    { urls: ['stun:127.0.0.1'] },
    { urls: ['turn:127.0.0.1'], credential: expect.any(String) },
  ]);
  await expect.poll(() => server.log.at(-1), PATIENCE).toMatchObject({ code: 'unauthorized', address: '127.0.0.1' });
  expect(JSON.stringify(server.log)).not.toMatch(/sesame|shared-secret|No STUN/);
});

it('forgets the members of an instance that dies, and finds again those of one that only stalled', async () => {
  const redis = await (await RedisProcess.reserve()).start();
  const env = { REDIS_URL: redis.url, METRICS_PORT: '0' };
  const [survivor, killed, stalled] = await Promise.all([start(env), start(env), start(env)]);
  const ana = await WireClient.inTopic(survivor.port, topic);
  const ben = await WireClient.inTopic(stalled.port, topic);
  await WireClient.inTopic(killed.port, topic);
  await expect.poll(() => ana.peers(), PATIENCE).toHaveLength(2);
  expect(await survivor.metrics()).toContain('ferry_redis_up 1');

  killed.child.kill('SIGKILL');
  stalled.child.kill('SIGSTOP');
  await expect.poll(() => ana.peers(), PATIENCE).toEqual([]);
  stalled.child.kill('SIGCONT');
  await expect.poll(() => ana.peers(), PATIENCE).toEqual([ben.id]);

  await redis.kill();
  await expect.poll(survivor.metrics, PATIENCE).toContain('ferry_redis_up 0');
  survivor.child.kill('SIGINT');
  expect(await once(survivor.child, 'close')).toEqual([0, null]);
});
