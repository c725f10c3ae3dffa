import { once } from 'node:events';
import { expect, it } from 'vitest';
import { installServer } from './testing/installed-server';
import { RedisProcess } from './testing/redis-process';
import { PATIENCE, topicNumber, WireClient } from './testing/wire-client';

const topic = topicNumber(0xabcdef);
const { start } = installServer();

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
