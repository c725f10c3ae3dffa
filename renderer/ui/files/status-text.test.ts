import { expect, it } from 'vitest';
import { MIB } from '../../../shared-kernel/limits';
import type { Progress } from '../../domains/ferry';
import { setLines, statusLines } from './status-text';

const receiving: Progress = {
  status: 'receiving',
  size: 100 * MIB,
  received: 10 * MIB,
  rate: 2 * MIB,
  routes: ['direct', 'turn'],
  sources: ['a', 'b'],
  uploads: [],
};

it('says how far a download is, how it travels, from how many, and how long it will take', () => {
  expect(statusLines(receiving)).toEqual(['10 MiB of 100 MiB · Direct and TURN from 2 people', '2 MiB/s · 45 s left']);
});

it('gives no time for a download that has stalled', () => {
  expect(statusLines({ ...receiving, rate: 0, routes: [], sources: [] })).toEqual([
    '10 MiB of 100 MiB',
    'Waiting for data…',
  ]);
});

it('does not call a download stalled that is too new to have a speed', () => {
  expect(statusLines({ ...receiving, rate: 0, routes: ['direct'], sources: ['a'] })).toEqual([
    '10 MiB of 100 MiB · Direct',
    'Starting…',
  ]);
});

it('names the person to wait for', () => {
  expect(statusLines({ ...receiving, status: 'not-found' }, 'Ana')[1]).toBe(
    'Nobody who has this file is online. Ferry will fetch it when Ana returns.',
  );
});

it('counts the files of a set that moves too fast to have a speed', () => {
  expect(setLines({ ...receiving, rate: 0 }, '7 of 90 files')[1]).toBe('7 of 90 files');
  expect(setLines({ ...receiving, status: 'offered', received: 0 }, '90 files')).toEqual(['90 files · 100 MiB']);
});
