import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { Rogue } from '../rig/rogue';
import { World } from '../rig/world';

/** A member asks Ana for UDP lanes to a port of this test's, at which nothing answers. */
async function setUp() {
  const world = new World();
  const ana = await world.peer('Ana', { lanes: true });
  const rogue = await Rogue.join(ana, await world.room(ana));
  const bystander = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => void bystander.close());
  const received: Buffer[] = [];
  await once(
    bystander.on('message', (bytes) => received.push(bytes)),
    'listening',
  );
  const heard = (type: string) => rogue.heard.filter(({ message }) => message.type === type).length;
  async function ask() {
    const pipe = world.random.hex(16);
    const offer = { key: world.random.hex(32), ports: [bystander.address().port] };
    const before = heard('udp-ready') + heard('pipe-close');
    rogue.send({ type: 'udp-request', pipe, offer });
    await world.until(() => heard('udp-ready') + heard('pipe-close') > before);
    return pipe;
  }
  return { world, ana, rogue, received, heard, ask };
}

it('opens no UDP socket while direct connections are off', async () => {
  const { ana, heard, ask } = await setUp();
  await ana.set({ directLane: false });
  await ask();
  expect([heard('udp-ready'), ana.calls.has('udp-bind')]).toEqual([0, false]);
});

it('lets a member have only ten tries a minute at a port that does not answer', async () => {
  const { world, ana, rogue, heard, ask } = await setUp();
  // Each punch would last four seconds of real time.
  ana.interceptors['udp-punch'] = () => undefined;
  for (let count = 0; count < 12; count++) {
    rogue.send({ type: 'pipe-close', pipe: await ask() });
    await world.pass(100);
  }
  expect(heard('udp-ready')).toBe(10);
  await world.pass(60_000);
  await ask();
  expect(heard('udp-ready')).toBe(11);
});

it('sends nothing but probes to a port that does not answer', async () => {
  const { world, received, heard, ask } = await setUp();
  await ask();
  await world.until(() => heard('pipe-close') > 0);
  expect(received).toHaveLength(20);
  expect(new Set(received.map((bytes) => `${bytes[0]} ${bytes.length}`))).toEqual(new Set(['240 33']));
});
