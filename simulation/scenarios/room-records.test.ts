import { expect, it } from 'vitest';
import { formatInvite, parseInvite } from '../../shared-kernel/addresses/invite';
import { World } from '../rig/world';

it("changes a known room's server only when the person has agreed", async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  const { rooms } = ana.ferry;
  const invite = await rooms.inviteLink(room);
  const [from, to] = [parseInvite(invite).servers, ['https://elsewhere.example']];
  const moved = formatInvite({ ...parseInvite(invite), servers: to });
  expect([rooms.serverChange(invite), rooms.serverChange(moved)]).toEqual([undefined, { from, to }]);
  await expect(rooms.join(moved)).rejects.toFailSaying('names another server');
  expect(ana.conversation(room).room.servers).toEqual(from);
  await rooms.join(moved, { toServerChange: true });
  expect(ana.conversation(room).room.servers).toEqual(to);
});

it('saves a conversation again after a save has failed', async () => {
  const world = new World();
  const ana = await world.peer('Ana');
  const room = await world.room(ana);
  ana.interceptors['save-conversation'] = () => Promise.reject(new Error('The disk is away.'));
  ana.ferry.chat.saveDraft(room, 'Hello');
  await world.pass(12_000);
  delete ana.interceptors['save-conversation'];
  await world.pass(6000);
  await ana.crash();
  await ana.start();
  expect(ana.conversation(room).draft).toBe('Hello');
  expect(ana.logged).toHaveLength(1);
});
