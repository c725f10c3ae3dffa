import { expect, it } from 'vitest';
import { MIB } from '../../../../shared-kernel/limits';
import { charge, EMPTY_LEDGER, isAutomatic } from './download-allowance';

const file = (size, more = {}) => ({ size, bucket: 'image', uploaderPeerId: 'ana', ...more });

it('takes media of up to 10 MiB, and nothing else', () => {
  const files = [
    file(10 * MIB),
    file(1, { bucket: 'audio' }),
    file(1, { bucket: 'video' }),
    file(10 * MIB + 1),
    file(1, { bucket: 'files' }),
  ];
  expect(files.map(isAutomatic)).toEqual([true, true, true, false, false]);
});

it('stops at 256 MiB an hour from one author', () => {
  const full = charge(EMPTY_LEDGER, Array(32).fill(file(8 * MIB)), 0);
  expect(charge(full, [file(1)], 3_599_999)).toBeUndefined();
  expect(charge(full, [file(1, { uploaderPeerId: 'ben' })], 1)).toBeDefined();
  expect(charge(full, [file(1)], 3_600_000).spent).toHaveLength(1);
});

it('makes a flood of tiny files count', () =>
  expect(charge(EMPTY_LEDGER, Array(1025).fill(file(1)), 0)).toBeUndefined());

it('stops at 1 GiB an hour over all authors, however many keys they use', () => {
  let ledger = EMPTY_LEDGER;
  let taken = 0;
  for (let key = 0; key < 200; key++) {
    const charged = charge(ledger, [file(8 * MIB, { uploaderPeerId: `key ${key}` })], key);
    if (charged) [ledger, taken] = [charged, taken + 8 * MIB];
  }
  expect(taken).toBe(1024 * MIB);
  expect(charge(ledger, [file(8 * MIB, { uploaderPeerId: 'new' })], 3_600_000)).toBeDefined();
});

it('keeps one entry for all that an author sends in a minute', () => {
  const times = [0, 1000, 59_000, 60_000];
  const { spent } = times.reduce((ledger, at) => charge(ledger, [file(MIB)], at), EMPTY_LEDGER);
  expect(spent).toEqual([
    { author: 'ana', at: 59_000, bytes: 3 * MIB },
    { author: 'ana', at: 60_000, bytes: MIB },
  ]);
});
