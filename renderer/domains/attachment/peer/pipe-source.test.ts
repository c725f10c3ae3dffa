import { Subject } from 'rxjs';
import { expect, it } from 'vitest';
import { PIECE_BYTES } from '../../../../shared-kernel/limits';
import { PipeSource } from './pipe-source';

function fetching() {
  const sent = [];
  const inlet$ = new Subject();
  const peer = {
    link: { peerId: 'ana', send: ({ type }) => sent.push(type) },
    nextRequestId: () => 1,
    onDemand() {},
    onBytes() {},
  };
  const source = new PipeSource(peer, { route: 'webrtc', maxCredit: 16, inlet: ({ ask }) => (ask(), inlet$) });
  const fetch = source.fetch({ id: 'f', size: PIECE_BYTES }, [0, 1], { urgent: false, held: 0 }).subscribe();
  return { sent, source, fetch, arrive: (bytes) => inlet$.next({ bytes, stored: [] }) };
}

it('has stalled after 15 s with no file data, and only data starts the count again', () => {
  const { source, arrive } = fetching();
  expect(source.hasStalled(14_000)).toBe(false);
  arrive(1);
  expect(source.hasStalled(14_999)).toBe(false);
  arrive(0);
  expect(source.hasStalled(1)).toBe(true);
});

it('does not blame the peer while our own disk is slow', () => {
  const { source, arrive } = fetching();
  arrive(PIECE_BYTES);
  expect(source.hasStalled(60_000)).toBe(false);
});

it('tells the peer when a request is given up', () => {
  const { sent, fetch } = fetching();
  fetch.unsubscribe();
  expect(sent).toEqual(['file-request', 'file-cancel']);
});
