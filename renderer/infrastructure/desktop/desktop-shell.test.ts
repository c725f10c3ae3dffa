import { randomBytes } from 'node:crypto';
import { expect, it, onTestFinished } from 'vitest';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { serve } from '../../../shared-kernel/ipc/rpc';
import { shellContract } from '../../../shared-kernel/ipc/shell-contract';
import { MIB } from '../../../shared-kernel/limits';
import { rpcPort } from '../rpc-port';
import { openDesktopShell } from './desktop-shell';

async function shellThatSaves(write) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const ends = [];
  serve(rpcPort(port2), shellContract, {
    'get-version': async () => '1.0.0',
    'begin-save': async () => true,
    'write-save': async ({ bytes }) => write(bytes),
    'finish-save': async () => void ends.push('finished'),
    'abort-save': async () => void ends.push('aborted'),
  });
  return { shell: await openDesktopShell(rpcPort(port1), async () => []), ends };
}

it('passes on writes of any size whole and in order, in few calls', async () => {
  const received = [];
  const { shell, ends } = await shellThatSaves((bytes) => void received.push(bytes));
  const chunks = [0, 30, MIB - 30, 1, 5 * MIB, 7].map((size) => randomBytes(size));
  expect(await shell.saveStream('a.zip', (sink) => ReadableStream.from(chunks).pipeTo(sink))).toBe(true);
  expect(Buffer.concat(received).equals(Buffer.concat(chunks))).toBe(true);
  expect([received.length, ends]).toEqual([7, ['finished']]);
});

it('gives up the save, with the reason, when a write fails', async () => {
  const full = new FerryError('disk-full.destination', { name: 'a.zip', systemCode: 'ENOSPC' });
  const { shell, ends } = await shellThatSaves(() => Promise.reject(full));
  const saving = shell.saveStream('a.zip', (sink) => new Blob(['few bytes']).stream().pipeTo(sink));
  await expect(saving).rejects.toFailSaying('Ferry could not save “a.zip”: the disk is full.');
  expect(ends).toEqual(['aborted']);
});

it('lists a stream while it is written, and gives it up when the person cancels', async () => {
  const { shell, ends } = await shellThatSaves(() => shell.saves$.value[0].cancel());
  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(MIB)) });
  expect(await shell.saveStream('a.zip', (sink) => endless.pipeTo(sink))).toBe(false);
  expect([ends, shell.saves$.value]).toEqual([['aborted'], []]);
});
