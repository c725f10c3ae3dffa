import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { commitmentTo } from '../../../../shared-kernel/dgdtp/pairing';
import { ReceiverEnd, SENDER_NONCE, SHA256 } from '../testing/ends';

const page = (more: boolean, size = 1): Message => ({ t: 'ferry_offer', files: [{ name: 'a', size }], more });
const roots = (from: number, count: number): Message => ({ t: 'ferry_roots', from, roots: Array(count).fill(SHA256) });
const chunk: Message[] = [
  { t: 'chunk', seq: 0, offset: 0, size: 1, total: 1 },
  { t: 'data', bytes: new Uint8Array(1) },
];

function greeted(link?: string[]) {
  const receiver = new ReceiverEnd();
  const ferry = { v: 1, commitment: commitmentTo(SENDER_NONCE), link };
  receiver.connect();
  receiver.hear({ t: 'hello', protocolVersion: 3, sessionId: 's', ferry }, { t: 'ferry_nonce', nonce: SENDER_NONCE });
  return receiver;
}

it.each<[string, string[] | undefined, Message[], string]>([
  ['an offer in pages from a sender that can’t link', undefined, [page(false)], 'validation.list-out-of-turn'],
  ['a page after the last', [], [page(false), page(false)], 'validation.list-out-of-turn'],
  ['a petabyte', [], [page(true), page(false, 2 ** 50)], 'validation.file-too-large'],
  ['roots before accept', [], [page(false), roots(0, 1)], 'validation.roots-out-of-turn'],
  ['an early link before accept', [], [page(false), { t: 'ferry_early' }], 'validation.roots-out-of-turn'],
])('refuses %s', (_, link, messages, code) => {
  const receiver = greeted(link);
  receiver.hear(...messages);
  expect(receiver.state.phase).toMatchObject({ status: 'failed', problem: { code } });
});

it('links only once it has accepted, never beside DGDTP’s data, and with one root for each accepted file', () => {
  const says = fc.constantFrom<Message[] | 'accept'>(
    ...['accept' as const, 'accept' as const, chunk, [page(false)], [{ t: 'ferry_early' } as const]],
    ...[[roots(0, 1)], [roots(1, 1)], [roots(0, 2)], [roots(0, 3)], [roots(1, 0)]],
  );
  const seen = { linked: 0, written: 0 };
  fc.assert(
    fc.property(fc.array(says, { maxLength: 5 }), (steps) => {
      const receiver = greeted([]);
      receiver.hear(page(true), page(false));
      const effects = steps.flatMap((step) =>
        step === 'accept' ? receiver.on({ type: step }) : receiver.hear(...step),
      );
      const [links, writes] = ['link', 'write'].map((wanted) => effects.some(({ type }) => type === wanted));
      const { linked, files, roots: held } = receiver.state;
      expect([links && writes, links && steps[0] !== 'accept', files.length]).toEqual([false, false, 2]);
      if (linked) expect(held).toHaveLength(2);
      seen.linked += Number(linked);
      seen.written += Number(writes);
    }),
    { seed: 1, numRuns: 1000 },
  );
  expect(Math.min(seen.linked, seen.written)).toBeGreaterThan(0);
});
