import { expect, it } from 'vitest';
import { MIB } from '../../shared-kernel/limits';
import { Card } from '../rig/card';
import { expectSameBytes } from '../rig/profile-files';
import { World } from '../rig/world';

const SIZE = 8 * MIB;
const INTERRUPT_AT = 4 * MIB;
/** Less than had arrived, so that starting over would show. */
const MAY_REPEAT = 2 * MIB;

const INTERRUPTIONS = {
  async 'a pause that outlasts a restart'({ ben, card, message }) {
    ben.ferry.files.pause([card.file]);
    await card.shows('paused');
    await ben.restart();
    const [again] = await Card.of(ben, message);
    await again.reaches(INTERRUPT_AT);
    expect(again.view.status).toBe('paused');
    again.start();
  },
  async 'a crash of the sender'({ ana }) {
    await ana.crash();
    await ana.start();
  },
  async 'a crash of the receiver'({ ben }) {
    await ben.crash();
    await ben.start();
  },
  async 'a network failure that outlasts the link'({ world, ben, card }) {
    world.wire.partition([ben]);
    await card.shows('not-found');
    await world.pass(60_000);
    world.wire.heal();
  },
};

it.each(Object.keys(INTERRUPTIONS))('resumes after %s, and fetches little twice', async (name) => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const bytes = world.random.bytes(SIZE);
  await ana.set({ uploadLimit: MIB });
  const message = await ana.send(room, 'Before', { 'film.bin': bytes });
  const [card] = await Card.of(ben, message);
  card.start();
  await card.reaches(INTERRUPT_AT);
  expect(card.view.status).toBe('receiving');

  await ana.send(room, 'Meanwhile');
  await INTERRUPTIONS[name]({ world, ana, ben, card, message });
  await expectSameBytes((await Card.of(ben, message))[0], bytes);
  expect(world.wire.traffic.chunkBytes).toBeLessThan(SIZE + MAY_REPEAT);
  expect(await ben.texts(room)).toEqual(['Before', 'Meanwhile']);
});
