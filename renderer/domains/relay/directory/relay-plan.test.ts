import { expect, it } from 'vitest';
import { Random } from '../../../../simulation/rig/seeded-random';
import { planRelays } from './relay-plan';

const facts = { me: 'me', own: [], blocked: [], answers: new Map() };

function conversation(id: string, named: Record<string, string[]>, more = {}) {
  const each = (of) => Object.fromEntries(Object.entries(named).map(([key, urls]) => [key, of(urls)]));
  const room = { servers: ['https://server.example'] };
  return {
    id,
    room,
    left: false,
    createdAt: 0,
    members: each(() => ({ left: false })),
    relays: each((urls) => ({ urls })),
    ...more,
  };
}
const crowd = (name: string) =>
  Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`${name}${at}`, [`https://${name}${at}.example`]]));

it("keeps an early member's relay, and another room's, whatever crowds come later", () => {
  const directs = Object.entries(crowd('d')).map(([peerId, urls]) =>
    conversation(peerId, { [peerId]: urls }, { room: undefined, peerId }),
  );
  const conversations = [
    ...directs,
    conversation('flooded', { ana: ['https://ana.example'], ...crowd('a') }),
    ...['b', 'c'].map((name) => conversation(name, crowd(name))),
    conversation('quiet', { ben: ['https://ben.example'] }),
  ];
  const { byConversation } = planRelays({ ...facts, conversations });
  expect(byConversation.get('flooded')).toContain('https://ana.example');
  expect(byConversation.get('quiet')).toEqual(['https://ben.example']);
  expect(new Set([...byConversation.values()].flat()).size).toBe(32);
});

it("asks no question about the computer that the room's server is on", () => {
  const named = { ana: ['http://192.168.1.5:8090', 'http://192.168.1.6:8090'] };
  const plan = planRelays({
    ...facts,
    conversations: [conversation('a', named, { room: { servers: ['http://192.168.1.5:9000'] } })],
  });
  expect(plan.byConversation.get('a')).toEqual(['http://192.168.1.5:8090']);
  expect(plan.questions).toEqual([{ conversationId: 'a', url: 'http://192.168.1.6:8090', namedBy: 'ana' }]);
});

it('never plans a relay that only a left room, a blocked person or an unanswered question stands behind', () => {
  for (let seed = 0; seed < 200; seed++) {
    const bytes = new Random(seed).bytes(1000).values();
    const below = (limit: number) => bytes.next().value % limit;
    const url = () => (below(2) ? `https://r${below(60)}.example` : `http://10.0.0.${below(20)}`);
    const conversations = Array.from({ length: 1 + below(12) }, (_, at) => {
      const named = Object.fromEntries(
        Array.from({ length: below(8) }, () => [`p${below(20)}`, [url(), url(), url()]]),
      );
      return conversation(`c${at}`, named, { left: below(4) === 0 });
    });
    const answers = new Map([0, 1, 2, 3].map((at) => [`http://10.0.0.${at}`, at < 2]));
    const plan = planRelays({ ...facts, conversations, answers, blocked: ['p0', 'p1'] });
    const planned = new Set([...plan.byConversation.values(), ...plan.acquaintances.map(({ urls }) => urls)].flat());
    const allowed = conversations
      .flatMap(({ left, relays }) => (left ? [] : Object.entries(relays)))
      .flatMap(([peerId, { urls }]) => (['p0', 'p1'].includes(peerId) ? [] : urls))
      .filter((one) => one.startsWith('https:') || answers.get(one));
    expect(allowed, `seed ${seed}`).toEqual(expect.arrayContaining([...planned]));
    expect(planned.size).toBeLessThanOrEqual(32);
  }
});
