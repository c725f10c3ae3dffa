import { expect, it } from 'vitest';
import { GIB, MIB } from '../../../shared-kernel/limits';
import { parseSizeLimit, sizeLimitText } from './size-limit';

it.each([
  [' ', 0],
  ['20', 20 * GIB],
  ['1,5 GB', 1.5 * GIB],
  ['500mib', 500 * MIB],
  ['2 T', 2048 * GIB],
])('reads %j, and shows it in a form that reads the same', (typed, bytes) => {
  expect([parseSizeLimit(typed), parseSizeLimit(sizeLimitText(bytes))]).toEqual([bytes, bytes]);
});

it.each(['lots', '-1', '5 KiB', '1,500 MiB', '1.2.3', '1e3', '9'.repeat(30)])('refuses %j', (typed) => {
  expect(() => parseSizeLimit(typed)).toFailSaying('such as 20 GiB');
});
