import { once } from 'node:events';
import { expect, it } from 'vitest';
import { installServer } from './testing/installed-server';
import { localServer } from './testing/local-server';
import { PATIENCE, topicNumber, WireClient } from './testing/wire-client';

const topic = topicNumber(0xabcdef);
const { run, start } = installServer();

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
