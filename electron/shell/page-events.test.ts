import { expect, it } from 'vitest';
import { PageEvents } from './page-events';

function loadPage(events) {
  const { events$, listen } = events.connect();
  const received = [];
  const subscription = events$.subscribe(({ link }) => received.push(link));
  return { received, listen, crash: () => subscription.unsubscribe() };
}

it('delivers each event once, to the first page that is listening', () => {
  const events = new PageEvents();
  events.send({ type: 'invite', link: 'at launch' });
  const first = loadPage(events);
  expect(first.received).toEqual([]);
  first.listen();
  events.send({ type: 'invite', link: 'while open' });
  first.crash();
  events.send({ type: 'invite', link: 'while crashed' });
  const second = loadPage(events);
  second.listen();
  second.listen();

  expect(first.received).toEqual(['at launch', 'while open']);
  expect(second.received).toEqual(['while crashed']);
});
