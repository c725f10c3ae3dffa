import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { PinnedCertificates } from './pinned-certificates';

const digest = (byte: string, bytes = 32) => Array(bytes).fill(byte).join(':');
const line = (byte: string) => `a=fingerprint:sha-256 ${digest(byte)}`;
const sdpOf = (...lines: string[]) =>
  ['v=0', 'm=application 9 UDP/DTLS/SCTP webrtc-datachannel', ...lines, ''].join('\r\n');
const holding = (byte: string) => ({ localDescription: { sdp: sdpOf(line(byte)) } as RTCSessionDescription });

it('reads fingerprints in the form that version 1 signs, and keeps its own from the first reading', () => {
  const pinned = new PinnedCertificates('offer');
  expect(pinned.fingerprints({ localDescription: null })).toEqual({ local: '', remote: '' });
  pinned.admit({ type: 'offer', sdp: sdpOf(line('AB'), line('AB')) });
  const expected = { local: `sha-256 ${digest('cd')}`, remote: `sha-256 ${digest('ab')}` };
  expect([pinned.fingerprints(holding('CD')), pinned.fingerprints(holding('EF'))]).toEqual([expected, expected]);
});

it.each([
  ['no fingerprint', []],
  ['two fingerprints', [line('AB'), line('CD')]],
  ['a second under another hash', [line('AB'), `a=fingerprint:sha-512 ${digest('CD', 64)}`]],
  ['a second in another spelling', [line('AB'), line('CD').replace(':', ' :')]],
  ['a second after a bare line feed', [`${line('AB')}\n${line('CD')}`]],
  ['one inside another line', [`a=x:\r${line('AB')}`]],
  ['a weak hash', [`a=fingerprint:sha-1 ${digest('AB', 20)}`]],
])('refuses a description with %s', (_case, lines) =>
  expect(new PinnedCertificates('offer').admit({ type: 'offer', sdp: sdpOf(...lines) })).toBeUndefined(),
);

it('admits only the first description of the expected type, whatever else comes', () => {
  const step = fc.record({
    type: fc.constantFrom('offer', 'answer', 'pranswer', 'rollback'),
    byte: fc.constantFrom('aa', 'bb', 'cc'),
  });
  fc.assert(
    fc.property(fc.constantFrom('offer', 'answer'), fc.array(step), (expected, steps) => {
      const pinned = new PinnedCertificates(expected);
      const first = steps.filter(({ type }) => type === expected).slice(0, 1);
      expect(steps.filter(({ type, byte }) => pinned.admit({ type, sdp: sdpOf(line(byte)) }))).toEqual(first);
      expect(pinned.fingerprints(holding('dd')).remote).toBe(first[0] ? `sha-256 ${digest(first[0].byte)}` : '');
    }),
    { seed: 1 },
  );
});
