import { Redis } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { RedisCluster } from './redis-cluster';
import { localServer } from './testing/local-server';
import { RedisProcess } from './testing/redis-process';
import { PATIENCE, topicNumber, WireClient } from './testing/wire-client';

const topic = topicNumber(1);
const startRedis = async () => (await RedisProcess.reserve()).start();
const sees = (client: WireClient, ...others: WireClient[]) =>
  expect.poll(() => client.peers(), PATIENCE).toEqual(others.map((other) => other.id).sort());

async function instance(redis: RedisProcess) {
  const statuses: boolean[] = [];
  const server = await localServer({
    joinCluster: (topics) =>
      new RedisCluster(topics, { url: redis.url, beatMs: 250, onStatus: ({ up }) => statuses.push(up) }),
  });
  await expect.poll(() => statuses.length, PATIENCE).toBe(1);
  return { ...server, statuses };
}

async function expectSignal(from: WireClient, to: WireClient) {
  from.send({ type: 'signal', topic, to: to.id, payload: 'sealed' });
  expect(await to.next('signal')).toEqual({ type: 'signal', topic, from: from.id, payload: 'sealed' });
}

function inspect(redis: RedisProcess) {
  const connection = new Redis(redis.url).on('error', () => connection.disconnect());
  onTestFinished(() => connection.disconnect());
  return connection;
}

it('lets peers on different instances meet, signal and leave, and keeps nothing in Redis', async () => {
  const redis = await startRedis();
  const [one, two] = [await instance(redis), await instance(redis)];
  const [ana, ben] = await Promise.all([WireClient.inTopic(one.port, topic), WireClient.inTopic(two.port, topic)]);
  const outsider = await WireClient.inTopic(two.port, topicNumber(2));
  await Promise.all([sees(ana, ben), sees(ben, ana)]);
  outsider.send({ type: 'signal', topic, to: ana.id, payload: 'unwanted' });
  await outsider.settle();
  await expectSignal(ana, ben);
  await expectSignal(ben, ana);
  expect(outsider.peers()).toEqual([]);

  await two.close();
  await sees(ana);
  ana.socket.close();
  const inspector = inspect(redis);
  await expect.poll(() => inspector.pubsub('CHANNELS', 'ferry:v1:topic:*'), PATIENCE).toEqual([]);
  expect(await inspector.dbsize()).toBe(0);
});

it('turns away the 33rd member, though it is the first on its instance', async () => {
  const redis = await startRedis();
  const [one, two] = [await instance(redis), await instance(redis)];
  const members = await Promise.all(Array.from({ length: 32 }, () => WireClient.inTopic(one.port, topic)));
  const late = await WireClient.inTopic(two.port, topic);
  expect(await late.next('error')).toMatchObject({ code: 'room-full', topic });
  await sees(members[0]!, ...members.slice(1));
  expect(members.flatMap((member) => member.all('error'))).toEqual([]);
});

it.each([
  ['is killed', (redis: RedisProcess) => redis.kill(), (redis: RedisProcess) => redis.start()],
  ['freezes', (redis: RedisProcess) => redis.signal('SIGSTOP'), (redis: RedisProcess) => redis.signal('SIGCONT')],
])('serves local peers when Redis %s, and recovers presence when it returns', async (_, fail, recover) => {
  const redis = await startRedis();
  const [one, two] = [await instance(redis), await instance(redis)];
  const ana = await WireClient.inTopic(one.port, topic);
  const [ben, leaver] = [await WireClient.inTopic(two.port, topic), await WireClient.inTopic(two.port, topic)];
  await sees(ana, ben, leaver);

  await fail(redis);
  await expect.poll(() => [one.statuses.at(-1), two.statuses.at(-1)], PATIENCE).toEqual([false, false]);
  leaver.socket.close();
  const cleo = await WireClient.inTopic(one.port, topic);
  await sees(ana, cleo);
  await expectSignal(cleo, ana);

  await recover(redis);
  await Promise.all([sees(ana, ben, cleo), sees(ben, ana, cleo)]);
  await expectSignal(ben, cleo);
  expect(one.statuses).toEqual([true, false, true]);
});

it('starts before Redis does, and ignores messages that it does not understand', async () => {
  const redis = await RedisProcess.reserve();
  const [one, two] = [await instance(redis), await instance(redis)];
  const [ana, ben] = [await WireClient.inTopic(one.port, topic), await WireClient.inTopic(two.port, topic)];
  await redis.start();
  await Promise.all([sees(ana, ben), sees(ben, ana)]);
  const inspector = inspect(redis);
  for (const text of ['{', '{"type":"roster"}']) expect(await inspector.publish('ferry:v1:beats', text)).toBe(2);
  await expectSignal(ana, ben);
});
