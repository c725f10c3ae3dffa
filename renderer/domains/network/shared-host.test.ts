import { expect, it, vi } from 'vitest';
import { SharedHost } from './shared-host';

it('stops the embedded server only when neither rooms nor codes need it', async () => {
  const host = { start: vi.fn(), stop: vi.fn() };
  const shared = new SharedHost(host);
  const [rooms, code] = [shared.user(), shared.user()];
  await Promise.all([rooms.start(), code.start(), rooms.stop()]);
  expect(host.stop).not.toHaveBeenCalled();
  await code.stop();
  expect(host.stop).toHaveBeenCalledOnce();
});
