import { describe, expect, it } from 'vitest';
import type { Message } from '../../../../shared-kernel/dgdtp/messages';
import { resumeProof } from '../../../../shared-kernel/dgdtp/pairing';
import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { DROPGATE_HELLO, fingerprints, RECEIVER_NONCE, SenderEnd, sent, SHA256 } from '../testing/ends';
import { REFUSALS } from './sender-handshake';

const FERRY_HELLO: Message[] = [
  { t: 'hello', protocolVersion: 3, sessionId: '', ferry: { v: 1 } },
  { t: 'ferry_nonce', nonce: RECEIVER_NONCE },
];

function accepted(hello: Message[], ...sizes: number[]) {
  const sender = new SenderEnd(...sizes);
  sender.connect();
  sender.hear(...hello, { t: 'ready' });
  return sender;
}
const refusal = (channel: number, message: Message) => [
  { type: 'send', channel, message },
  { type: 'close', channel },
];

describe('with a Dropgate receiver', () => {
  it('sends one file as the specification has it, with none of Ferry’s additions after the hello', () => {
    const sender = new SenderEnd(3);
    expect(sent(sender.connect())).toMatchObject([{ t: 'hello', protocolVersion: 3, sessionId: 'session' }]);
    expect(sent(sender.hear(DROPGATE_HELLO))).toEqual([
      { t: 'meta', sessionId: 'session', name: 'f0', size: 3, mime: 'a/b' },
    ]);
    expect(sender.wait(3_600_000)).toEqual([]);
    expect(sender.hear({ t: 'ready' })).toEqual([{ type: 'read', channel: 0, fileIndex: 0, offset: 0 }]);
    expect(sent(sender.read(3))).toEqual([
      { t: 'chunk', seq: 0, offset: 0, size: 3, total: 3 },
      { t: 'data', bytes: new Uint8Array(3) },
      { t: 'end', attempt: 0 },
    ]);
    expect(sender.hear({ t: 'end_ack', received: 3, total: 3 })).toEqual([{ type: 'close', channel: 0 }]);
    expect(sender.state.phase).toEqual({ status: 'completed' });
  });

  it('lists several files, waits for each to be confirmed, and numbers chunks across them', () => {
    const sender = new SenderEnd(2, 0, 1);
    sender.connect();
    expect(sent(sender.hear(DROPGATE_HELLO, { t: 'ready' }))).toMatchObject([
      { t: 'file_list', fileCount: 3, totalSize: 3 },
      { t: 'meta', fileIndex: 0 },
    ]);
    const confirm = (fileIndex: number, size: number) =>
      sent(sender.hear({ t: 'file_end_ack', fileIndex, received: size, size }));
    expect(sender.read(2).at(-1)).toEqual({
      type: 'send',
      channel: 0,
      message: { t: 'file_end', fileIndex: 0, attempt: 0 },
    });
    expect(confirm(0, 2)).toMatchObject([{ t: 'meta', fileIndex: 1 }]);
    expect(sent(sender.read(0))).toEqual([{ t: 'file_end', fileIndex: 1, attempt: 0 }]);
    confirm(1, 0);
    expect(sent(sender.read(1))[0]).toEqual({ t: 'chunk', seq: 1, offset: 0, size: 1, total: 1 });
    expect(confirm(2, 1)).toEqual([{ t: 'end', attempt: 0 }]);
  });

  it('stops at 32 unacknowledged chunks, and goes on with each acknowledgement', () => {
    const sender = accepted([DROPGATE_HELLO], 100);
    const reads = Array.from({ length: 32 }, () => sender.read(1).some(({ type }) => type === 'read'));
    expect(reads).toEqual([...Array(31).fill(true), false]);
    expect(sender.hear({ t: 'chunk_ack', seq: 0, received: 1 })).toEqual([
      { type: 'read', channel: 0, fileIndex: 0, offset: 32 },
    ]);
    expect(sender.state.acked).toBe(1);
  });

  it('pings every 5 seconds, and gives up after 30 without an acknowledgement', () => {
    const sender = accepted([DROPGATE_HELLO], 100);
    sender.read(1);
    expect([sender.wait(4999), sent(sender.wait(1))]).toEqual([[], [{ t: 'ping', timestamp: 7 }]]);
    sender.hear({ t: 'pong', timestamp: 1, busy: true });
    expect(sent(sender.wait(25_000))).toEqual([
      {
        t: 'error',
        code: 'NETWORK',
        message: 'The receiver stopped confirming data.',
        problem: '{"code":"network.receiver-stalled"}',
      },
    ]);
  });

  it('sends `end` three times, waiting half as long again each time', () => {
    const sender = accepted([DROPGATE_HELLO], 1);
    sender.read(1);
    const after = (ms: number) => sent(sender.wait(ms)).filter(({ t }) => t !== 'ping');
    expect([14_999, 1, 22_499, 1, 33_749].map(after)).toEqual([
      [],
      [{ t: 'end', attempt: 1 }],
      [],
      [{ t: 'end', attempt: 2 }],
      [],
    ]);
    expect(after(1)).toMatchObject([{ t: 'error', code: 'TIMEOUT' }]);
  });

  it.each<[Message, object]>([
    [
      { t: 'end_ack', received: 1, total: 1 },
      { status: 'failed', problem: problem('network.incomplete') },
    ],
    [
      { t: 'chunk_ack', seq: 1, received: 2 },
      { status: 'failed', problem: problem('validation.unsent-chunk', { seq: 1 }) },
    ],
    [
      { t: 'error', message: 'Disk' },
      { status: 'failed', problem: problem('reported.failure', { by: 'receiver', text: 'Disk' }) },
    ],
    [
      { t: 'cancelled', reason: 'No' },
      { status: 'cancelled', by: 'receiver', reason: problem('reported.reason', { text: 'No' }) },
    ],
  ])('ends on %j', (message, phase) => {
    const sender = accepted([DROPGATE_HELLO], 2);
    sender.read(2);
    sender.hear(message);
    expect(sender.state.phase).toMatchObject(phase);
  });

  it('gives its reason when it cancels, and fails when the connection drops', () => {
    expect(sent(accepted([DROPGATE_HELLO], 2).on({ type: 'cancel' }))).toEqual([
      {
        t: 'cancelled',
        reason: 'Sender cancelled the transfer.',
        problem: JSON.stringify(problem('cancelled.by-peer', { by: 'sender' })),
      },
    ]);
    const sender = accepted([DROPGATE_HELLO], 2);
    sender.on({ type: 'closed', channel: 0 });
    expect(sender.state.phase).toMatchObject({ status: 'failed', problem: problem('network.receiver-lost') });
  });
});

describe('connections', () => {
  it('refuses another protocol version', () => {
    const sender = new SenderEnd(1);
    sender.connect();
    expect(sent(sender.hear({ ...DROPGATE_HELLO, protocolVersion: 2 } as Message))).toEqual([
      {
        t: 'error',
        code: 'PROTOCOL',
        message: 'Protocol version mismatch: sender v3, receiver v2.',
        problem: JSON.stringify(problem('protocol.dgdtp-version', { sender: 3, receiver: 2 })),
      },
    ]);
  });

  it('frees the code if a receiver is silent for 10 seconds, or leaves before accepting', () => {
    const sender = new SenderEnd(1);
    sender.connect(0);
    expect(sender.wait(10_000).at(-1)).toEqual({ type: 'close', channel: 0 });
    sender.connect(1);
    sender.hear(...FERRY_HELLO);
    sender.on({ type: 'closed', channel: 1 });
    expect(sent(sender.connect(2))).toMatchObject([{ t: 'hello' }]);
    expect(sender.state.pairing).toBeUndefined();
  });

  it('lets nobody replace a receiver, and lets them disturb nothing', () => {
    const sender = new SenderEnd(1);
    sender.connect(0);
    expect(sender.connect(1)).toEqual(refusal(1, REFUSALS.busy));
    sender.hear(DROPGATE_HELLO, { t: 'ready' });
    expect(sender.connect(2)).toEqual(refusal(2, REFUSALS.used));
    expect(sender.hearOn(2, { t: 'cancelled' })).toEqual([]);
    expect(sender.state.phase.status).toBe('transferring');
  });

  it('takes at most 10 connections in any 10 seconds', () => {
    const sender = new SenderEnd(1);
    for (let channel = 0; channel < 10; channel++) {
      sender.connect(channel);
      sender.on({ type: 'closed', channel });
      sender.wait(900);
    }
    expect(sender.connect(10)).toEqual(refusal(10, REFUSALS.rateLimited));
    sender.wait(1000);
    expect(sent(sender.connect(11))).toMatchObject([{ t: 'hello' }]);
  });
});

describe('with a Ferry receiver', () => {
  const later = { sender: 'sender 2', receiver: 'receiver 2' };
  const resume = (sender: SenderEnd, receivedBytes: number, on = later): Message => {
    const proof = resumeProof(sender.state.pairing!, 'receiver', on);
    return { t: 'resume', sessionId: 'session', receivedBytes, fileIndex: 0, proof };
  };

  it('keeps its nonce until it has the receiver’s, and sends each file’s hash', () => {
    const sender = new SenderEnd(1);
    sender.connect();
    expect(FERRY_HELLO.map((message) => sent(sender.hear(message)).map(({ t }) => t))).toEqual([
      [],
      ['ferry_nonce', 'meta'],
    ]);
    sender.hear({ t: 'ready' });
    expect(sent(sender.read(1)).at(-1)).toEqual({ t: 'end', attempt: 0, sha256: SHA256 });
  });

  it('waits for as long as the receiver says that its disk is busy', () => {
    const sender = accepted(FERRY_HELLO, 9);
    sender.read(1);
    for (let round = 0; round < 10; round++) {
      sender.wait(20_000);
      sender.hear({ t: 'pong', timestamp: 7, busy: true });
    }
    expect(sender.state.phase.status).toBe('transferring');
  });

  it('resumes where the receiver says, even before it has noticed the drop', () => {
    const sender = accepted(FERRY_HELLO, 9);
    sender.read(5);
    expect(sender.connect(1, later)).toEqual([]);
    expect(sender.hearOn(1, resume(sender, 3))).toMatchObject([
      { type: 'close', channel: 0 },
      { channel: 1, message: { t: 'hello' } },
      { channel: 1, message: { t: 'resume_ack', accepted: true, resumeFromOffset: 3 } },
      { type: 'read', channel: 1, offset: 3 },
    ]);
  });

  it('resumes for nobody else, and gives up after 10 minutes', () => {
    const sender = accepted(FERRY_HELLO, 9);
    sender.on({ type: 'closed', channel: 0 });
    for (const channel of [1, 2, 3, 4]) sender.connect(channel, later);
    expect(sender.hearOn(1, DROPGATE_HELLO)).toEqual(refusal(1, REFUSALS.used));
    expect(sender.hearOn(2, resume(sender, 0, fingerprints))).toEqual(refusal(2, REFUSALS.notResumed));
    expect(sender.hearOn(3, resume(sender, 10))).toEqual(refusal(3, REFUSALS.notResumed));
    expect(sender.wait(10_000)).toEqual(refusal(4, REFUSALS.used));
    expect(sender.state.phase.status).toBe('interrupted');
    sender.wait(590_000);
    expect(sender.state.phase).toEqual({ status: 'failed', problem: problem('network.receiver-gone') });
  });
});
