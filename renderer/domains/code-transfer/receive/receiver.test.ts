import { describe, expect, it } from 'vitest';
import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { commitmentTo } from '../../../../shared-kernel/dgdtp/pairing';
import { describeProblem } from '../../../../shared-kernel/errors/describe';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { ReceiverEnd, SENDER_NONCE, sent, SHA256 } from '../testing/ends';

const hello = { t: 'hello', protocolVersion: 3, sessionId: 's' } satisfies Message;
const ferryHello: Message = { ...hello, ferry: { v: 1, commitment: commitmentTo(SENDER_NONCE) } };
const meta = (size: number, fileIndex?: number, sessionId = 's'): Message => ({
  t: 'meta',
  sessionId,
  name: 'a',
  size,
  fileIndex,
});
const list = (sizes: number[], totalSize = sizes.reduce((a, b) => a + b, 0), fileCount = sizes.length): Message => ({
  ...{ t: 'file_list', fileCount, totalSize },
  files: sizes.map((size) => ({ name: 'a', size })),
});
const data = (length: number): Message => ({ t: 'data', bytes: new Uint8Array(length) });
const chunk = (seq: number, offset: number, size: number, total: number): Message[] => [
  { t: 'chunk', seq, offset, size, total },
  data(size),
];

function offered(...messages: Message[]) {
  const receiver = new ReceiverEnd();
  receiver.connect();
  receiver.hear(...messages);
  return receiver;
}

function accepted(...messages: Message[]) {
  const receiver = offered(...messages);
  receiver.on({ type: 'accept' });
  return receiver;
}

function expectRefusal(receiver: ReceiverEnd, messages: Message[], words: string) {
  const effects = receiver.hear(...messages);
  expect(receiver.state.phase).toMatchObject({ status: 'failed' });
  expect(describeProblem(receiver.state.phase.problem)).toContain(words);
  expect(effects.slice(-2)).toMatchObject([{ type: 'send', message: { t: 'error' } }, { type: 'close' }]);
  expect(effects.filter(({ type }) => type === 'check' || type === 'seal')).toEqual([]);
}

it('waits for the person, acknowledges what is written, and confirms the end three times once it is sealed', () => {
  const receiver = new ReceiverEnd();
  expect(sent(receiver.connect())).toEqual([{ t: 'hello', protocolVersion: 3, sessionId: '', ferry: { v: 1 } }]);
  expect([...receiver.hear(hello, meta(3)), ...receiver.wait(3_600_000)]).toEqual([]);
  expect(sent(receiver.on({ type: 'accept' }))).toEqual([{ t: 'ready' }]);
  expect(receiver.hear(...chunk(0, 0, 2, 3), ...chunk(1, 2, 1, 3), { t: 'end' })).toEqual([
    { type: 'write', fileIndex: 0, bytes: new Uint8Array(2) },
    { type: 'write', fileIndex: 0, bytes: new Uint8Array(1) },
    { type: 'check', fileIndex: 0 },
  ]);
  expect(sent(receiver.on({ type: 'written', chunks: 2 }))).toEqual([
    { t: 'chunk_ack', seq: 0, received: 2 },
    { t: 'chunk_ack', seq: 1, received: 3 },
  ]);
  expect(receiver.on({ type: 'checked' })).toEqual([{ type: 'seal' }]);
  const message = { t: 'end_ack', received: 3, total: 3 };
  expect(sent(receiver.hear({ t: 'end', attempt: 1 }, { t: 'end', attempt: 2 }))).toEqual([message]);
  expect(receiver.on({ type: 'closed' }, { type: 'sealed' })).toEqual([
    ...[0, 100, 200].map((delayMs) => ({ type: 'send', message, delayMs })),
    { type: 'close' },
  ]);
  expect(receiver.state.phase).toEqual({ status: 'completed' });
});

it('confirms each file of a list, and counts chunks and bytes across them', () => {
  const receiver = accepted(hello, list([2, 1]), meta(2, 0));
  receiver.hear(...chunk(0, 0, 2, 2), { t: 'file_end', fileIndex: 0 });
  const ack = { t: 'file_end_ack', fileIndex: 0, received: 2, size: 2 };
  expect(sent(receiver.on({ type: 'written', chunks: 1 }, { type: 'checked' })).at(-1)).toEqual(ack);
  expect(sent(receiver.hear({ t: 'file_end', fileIndex: 0, attempt: 1 }))).toEqual([ack]);
  receiver.hear(meta(1, 1), ...chunk(1, 0, 1, 1));
  expect(sent(receiver.on({ type: 'written', chunks: 1 }))).toEqual([{ t: 'chunk_ack', seq: 1, received: 3 }]);
});

it.each<[string, Message[], string]>([
  ['another version', [{ ...hello, protocolVersion: 4 }], 'Protocol version mismatch: sender v4, receiver v3'],
  ['an offer with no hello', [meta(1)], 'out of turn'],
  ['a wrong total', [hello, list([1, 2], 4)], 'total of 4 bytes, but its files add up to 3'],
  ['a wrong count', [hello, list([1, 2], 3, 1)], 'declared 1 files, and listed 2'],
  ['10,001 files', [hello, list(Array(10_001).fill(0), 0, 2)], 'at most 10,000 files'],
  ['a petabyte', [hello, meta(2 ** 50)], 'over the limit of 1 TiB'],
  ['another session', [hello, meta(1, 0, 'other')], 'session changed'],
  ['a file that is not the listed one', [hello, list([1, 2]), meta(9, 0)], 'not the next on its list'],
  ['a second offer while the first is shown', [hello, meta(1), meta(2)], 'out of turn'],
  ['a chunk before accept', [hello, meta(1), ...chunk(0, 0, 1, 1)], 'before the transfer was accepted'],
  ['bare data before accept', [hello, meta(1), data(1)], 'before the transfer was accepted'],
  ['a nonce other than the promised one', [ferryHello, { t: 'ferry_nonce', nonce: SHA256 }], 'interfering'],
])('refuses %s', (_, messages, words) => expectRefusal(offered(), messages, words));

it.each<[string, number, Message[], string]>([
  ['a wrong sequence', 9, [...chunk(0, 0, 1, 9), ...chunk(2, 1, 1, 9)], 'Chunk sequence error: expected 1, got 2'],
  ['a wrong offset', 9, chunk(0, 1, 1, 9), 'expected 0, got 1'],
  ['a wrong total', 9, chunk(0, 0, 1, 8), 'declared 9 bytes for “a”, and then 8'],
  ['more than was declared', 9, chunk(0, 0, 10, 9), 'more of “a” than it declared'],
  ['data for an empty file', 0, chunk(0, 0, 1, 0), 'which it declared empty'],
  ['data of another size', 9, [chunk(0, 0, 2, 9)[0]!, data(3)], 'Chunk size mismatch: expected 2, got 3'],
  ['data with no header', 9, [data(1)], 'had not announced'],
  ['an empty chunk', 9, chunk(0, 0, 0, 9), 'from 1 byte to 1 MiB'],
  ['an early end', 9, [...chunk(0, 0, 8, 9), { t: 'end' }], 'before all of the data had arrived'],
  [
    '101 unwritten chunks',
    200,
    Array.from({ length: 101 }, (_, at) => chunk(at, at, 1, 200)).flat(),
    'Write queue overflow',
  ],
])('refuses %s in mid-transfer', (_, size, messages, words) =>
  expectRefusal(accepted(hello, meta(size)), messages, words),
);

it('refuses an end that skips listed files', () => {
  expectRefusal(accepted(hello, list([0, 0]), meta(0, 0)), [{ t: 'end' }], 'before all of the data');
});

it('gives the handshake 10 seconds', () => {
  const receiver = offered();
  expect([receiver.wait(9999), sent(receiver.wait(1))]).toMatchObject([[], [{ t: 'error', code: 'TIMEOUT' }]]);
});

it('answers pings, but lets only data reset the watchdog', () => {
  const receiver = accepted(hello, meta(9));
  receiver.wait(14_000);
  receiver.hear(...chunk(0, 0, 1, 9));
  receiver.on({ type: 'written', chunks: 1 });
  receiver.wait(14_000);
  expect(sent(receiver.hear({ t: 'ping', timestamp: 5 }))).toEqual([{ t: 'pong', timestamp: 5 }]);
  expect(sent(receiver.wait(1000))).toEqual([
    {
      t: 'error',
      code: 'NETWORK',
      message: 'No data came from the sender for 15 seconds.',
      problem: JSON.stringify(problem('network.sender-stalled', { seconds: 15 })),
    },
  ]);
});

it('takes the reason of a cancellation from either field', () => {
  for (const field of ['reason', 'message']) {
    const receiver = accepted(hello, meta(9));
    receiver.hear({ t: 'cancelled', [field]: 'Wrong file' });
    expect(receiver.state.phase).toEqual({
      status: 'cancelled',
      by: 'sender',
      reason: problem('reported.reason', { text: 'Wrong file' }),
    });
  }
});

describe('with a Ferry sender', () => {
  const paired = () => accepted(ferryHello, { t: 'ferry_nonce', nonce: SENDER_NONCE }, meta(2));

  it('insists on a hash', () => expectRefusal(paired(), [...chunk(0, 0, 2, 2), { t: 'end' }], 'checksum'));

  it('does not blame the sender for a slow disk, and tells it so', () => {
    const receiver = paired();
    receiver.hear(...chunk(0, 0, 1, 2));
    expect(receiver.wait(3_600_000)).toEqual([]);
    expect(sent(receiver.hear({ t: 'ping', timestamp: 5 }))).toEqual([{ t: 'pong', timestamp: 5, busy: true }]);
  });

  it('dials again after a stall, every 3 seconds, for 10 minutes', () => {
    const receiver = paired();
    expect([receiver.wait(15_000), receiver.wait(250), receiver.wait(9000)]).toEqual([
      [{ type: 'close' }],
      [{ type: 'dial' }],
      [],
    ]);
    receiver.on({ type: 'dial-failed', failure: { status: 'failed', problem: problem('network.no-route-to-sender') } });
    expect([receiver.wait(2999), receiver.wait(1)]).toEqual([[], [{ type: 'dial' }]]);
    receiver.wait(600_000);
    expect(receiver.state.phase).toMatchObject({
      status: 'failed',
      problem: problem('network.sender-gone'),
    });
  });

  it('resumes from nobody else who has taken the code', () => {
    const receiver = paired();
    receiver.on({ type: 'closed' });
    expect(sent(receiver.connect())).toMatchObject([{ sessionId: 's' }, { t: 'resume', receivedBytes: 0 }]);
    expectRefusal(
      receiver,
      [{ t: 'resume_ack', accepted: true, resumeFromOffset: 0, proof: SHA256 }],
      'someone other than the sender',
    );
  });
});
