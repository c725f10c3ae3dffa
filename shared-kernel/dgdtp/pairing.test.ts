import { expect, it } from 'vitest';
import { hashText } from '../ids';
import { pair, resumeProof } from './pairing';

const [a, b] = ['aa'.repeat(32), 'bb'.repeat(32)];
const direct = { sender: 'sha-256 01', receiver: 'sha-256 02' };

it('gives the phrase that every version must give', () => {
  expect(pair(a, b, direct).phrase).toMatchInlineSnapshot(`"arrow globe ribbon orbit"`);
});

it('uses 128 different words', () => {
  const phrases = Array.from({ length: 600 }, (_, index) => pair(hashText(`${index}`), b, direct).phrase);
  expect(new Set(phrases.join(' ').split(' ')).size).toBe(128);
});

it('gives each side of someone in the middle another phrase', () => {
  const [left, right] = [
    { ...direct, receiver: 'sha-256 03' },
    { ...direct, sender: 'sha-256 03' },
  ];
  expect(pair(a, b, left).phrase).not.toBe(pair(a, b, right).phrase);
});

it('binds a proof to its pairing, its role and its connection', () => {
  const pairing = pair(a, b, direct);
  const proofs = [
    resumeProof(pairing, 'sender', direct),
    resumeProof(pairing, 'receiver', direct),
    resumeProof(pairing, 'sender', { ...direct, receiver: 'sha-256 03' }),
    resumeProof(pair(b, a, direct), 'sender', direct),
  ];
  expect(new Set(proofs).size).toBe(4);
});
