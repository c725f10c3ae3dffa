import { expect, it } from 'vitest';
import { MIB } from '../../shared-kernel/limits';
import { PeerProcess } from '../rig/peer-process';
import { World } from '../rig/world';

it('chats and passes a file with no window', async () => {
  const world = new World();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  const bytes = world.random.bytes(3 * MIB);
  const message = await ana.send(room, 'Here it is', { 'data.bin': bytes });
  const [received] = await ben.download(message.id);
  expect(received.equals(bytes)).toBe(true);
  expect(await ben.texts(room)).toEqual(['Here it is']);
});

it('keeps a second app off a profile until the first has stopped', async () => {
  const ana = await new World().peer('Ana');
  expect(() => new PeerProcess(ana)).toFailSaying(`Another Ferry is using the profile in ${ana.folder}`);
  await ana.restart();
  expect(ana.ferry.settings$.value.displayName).toBe('Ana');
});

it('has saved everything when stop() resolves', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  for (const draft of ['H', 'He', 'Hello']) ana.ferry.chat.saveDraft(room, draft);
  await ana.restart();
  expect(ana.conversation(room).draft).toBe('Hello');
});
