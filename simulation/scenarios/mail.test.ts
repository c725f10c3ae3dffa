import { firstValueFrom } from 'rxjs';
import { expect, it } from 'vitest';
import { World } from '../rig/world';

it('brings a message and its file to someone who was away, after their sender has quit', async () => {
  const world = new World();
  const { url } = await world.relay();
  const { room, people } = await world.roomOf('Ana', 'Ben');
  const [ana, ben] = people;
  await ana.set({ relays: [{ url, token: 'one' }] });
  await world.until(() => ben.conversation(room).relays?.[ana.id]);
  await ben.stop();
  const bytes = world.random.bytes(300_000);
  const message = await ana.send(room, 'For later', { 'data.bin': bytes });
  await world.until(async () => (await firstValueFrom(ana.ferry.relays.watch(message)))?.until);
  await world.pass(2000);
  await ana.stop();

  await ben.start();
  const [received] = await ben.download(message.id);
  expect(received.equals(bytes)).toBe(true);
  expect(await ben.texts(room)).toEqual(['For later']);
});
