import { expect, it } from 'vitest';
import { isProgram } from './program-check';

it.each([
  ['setup.exe', ''],
  ['Invoice.PDF.LNK', ''],
  ['run.bat. ', 'echo'],
  ['photo\u202egpj.scr', ''],
  ['holiday.jpg', 'MZ\x90\0\x03\0\0\0'],
  ['notes', '\x7fELF\x02\x01\x01\0'],
  ['tool', '\xcf\xfa\xed\xfe\x07\0\0\x01'],
  ['notes.txt', '#!/bin/sh\n'],
  ['readme', '# A comment\n[Desktop Entry]\nExec=sh\n'],
])('asks before opening %j that starts with %j', async (name, start) => {
  expect(await isProgram(name, Buffer.from(start, 'latin1'))).toBe(true);
});

it.each([
  ['report.pdf', '%PDF-1.7\n'],
  ['exe', 'plain words'],
  ['about.exe.txt', 'Scripts start with #!'],
  ['empty.txt', ''],
])('opens %j at once', async (name, start) => {
  expect(await isProgram(name, Buffer.from(start, 'latin1'))).toBe(false);
});
