import { describe, expect, it } from 'vitest';
import type { Conversation } from '../../../../shared-kernel/records';
import { mayStandIn } from './audience';

describe('mayStandIn', () => {
  const room = (name: string, ...people: string[]) =>
    ({
      id: name,
      members: Object.fromEntries(people.map((one) => [one.replace('-left', ''), { left: one.endsWith('-left') }])),
    }) as Conversation;
  const source = room('a', 'me', 'ana', 'ben', 'cy-left');

  it.each([
    ['the same conversation', source, ['eve'], true],
    ['a room of people who could all ask for it', room('b', 'me', 'ana', 'eve-left'), ['ana'], true],
    ['a direct conversation with a member', { ...room('b'), peerId: 'ben' }, ['ben'], true],
    ['a direct conversation with an outsider', { ...room('b'), peerId: 'eve' }, [], false],
    ['a room with an outsider', room('b', 'me', 'ana', 'eve'), ['ana'], false],
    ['a room with someone who has left', room('b', 'me', 'cy'), ['cy'], false],
    ['a room that a silent outsider watches', room('b', 'me', 'ana'), ['ana', 'eve'], false],
  ])('in %s', (_, target, watchers, allowed) => expect(mayStandIn(source, target, watchers, 'me')).toBe(allowed));
});
