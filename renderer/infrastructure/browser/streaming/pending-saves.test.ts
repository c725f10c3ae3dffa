import { afterEach, expect, it, vi } from 'vitest';
import { describeError } from '../../../../shared-kernel/errors/describe';
import { PendingSaves, type WriteBytes } from './pending-saves';
import { contentDisposition } from './save-response';

afterEach(() => void vi.useRealTimers());

function begin(write: WriteBytes) {
  const saves = new PendingSaves();
  const save = { id: '' };
  const outcome = saves.run({ name: 'a.zip' }, write, (id) => (save.id = id)).catch(describeError);
  return { save, outcome, ...saves.connection() };
}

it('lets the writer run only as fast as the download reads', async () => {
  let written = 0;
  const { save, api, outcome } = begin(async (sink) => {
    for (const writer = sink.getWriter(); ; written++) await writer.write(Uint8Array.of(written));
  });
  await api['open-save'](save);
  expect(await api['read-save'](save)).toEqual(Uint8Array.of(0));
  await new Promise((resolve) => setTimeout(resolve));
  expect(written).toBe(1);
  await api['cancel-save'](save);
  expect(await outcome).toBe(false);
});

it('fails a read that is waiting when the writer fails, rather than ending the file', async () => {
  const { save, api, outcome } = begin(() => Promise.reject(new Error('gone')));
  await expect(api['read-save'](save)).rejects.toMatchObject({ code: 'save-failed.download-stopped' });
  expect(await outcome).toBe('gone');
});

it('fails when the writer closes its stream and only then reports a failure', async () => {
  const { save, api, outcome } = begin(async (sink) => {
    await sink.close();
    await new Promise((resolve) => setTimeout(resolve));
    throw new Error('gone');
  });
  await expect(api['read-save'](save)).rejects.toMatchObject({ code: 'save-failed.download-stopped' });
  expect(await outcome).toBe('gone');
});

it('refuses a second download of the same stream', async () => {
  const { save, api } = begin((sink) => sink.close());
  await api['open-save'](save);
  await expect(api['open-save'](save)).rejects.toMatchObject({ code: 'save-failed.download-stopped' });
});

it('gives up on a download that the browser never starts', async () => {
  vi.useFakeTimers();
  const { outcome } = begin((sink) => sink.close());
  await vi.runAllTimersAsync();
  expect(await outcome).toContain('stopped the download');
});

it('keeps a name from breaking out of its header', () => {
  expect(contentDisposition(`é';\r\n"(x)*`)).toBe("attachment; filename*=UTF-8''%C3%A9%27%3B%0D%0A%22%28x%29%2a");
});
