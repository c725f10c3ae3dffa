import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MAX_LOG_FILE_BYTES, openLogFile } from './log-file';
import { temporaryFolder } from './testing/temporary-folder';

it('keeps the newest entries in two bounded files, across restarts', async () => {
  const profile = temporaryFolder();
  for (let entry = 0; entry < 1500; entry++) openLogFile(profile).write(`${'word '.repeat(200)}entry ${entry}`);

  const logs = join(profile, 'logs');
  expect(readdirSync(logs).sort()).toEqual(['ferry.log', 'ferry.old.log']);
  for (const name of readdirSync(logs)) expect(statSync(join(logs, name)).size).toBeLessThanOrEqual(MAX_LOG_FILE_BYTES);
  const numbers = (await openLogFile(profile).recent(500)).split('\n').map((line) => Number(line.split(' ').at(-1)));
  expect(numbers).toEqual(Array.from({ length: 500 }, (_, index) => 1000 + index));
});

it('does not throw when it cannot write', async () => {
  const profile = temporaryFolder();
  writeFileSync(join(profile, 'logs'), 'in the way');
  const log = openLogFile(profile);
  log.write('lost');
  expect(await log.recent(10)).toBe('');
});
