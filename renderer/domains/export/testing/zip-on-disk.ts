import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A destination that saves to a temporary file, and Info-ZIP's view of that file. */
export function zipOnDisk() {
  const folder = mkdtempSync(join(tmpdir(), 'ferry-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'saved.zip');
  const zeros = Buffer.alloc(4 * 1024 * 1024);
  const unzip = (option: string, ...names: string[]) =>
    execFileSync('unzip', [option, path, ...names], { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C.UTF-8' } });

  const saved = {
    name: '',
    written: 0,
    unzip,
    entries: () => unzip('-Z1').trimEnd().split('\n'),
    async saveStream(name: string, write: (sink: WritableStream<Uint8Array>) => Promise<void>) {
      saved.name = name;
      const file = openSync(path, 'w');
      const sink = new WritableStream<Uint8Array>({
        write(bytes) {
          // Zeros are left as holes, so that gigabytes of them need no disk.
          if (!zeros.subarray(0, bytes.length).equals(bytes)) writeSync(file, bytes, 0, bytes.length, saved.written);
          saved.written += bytes.length;
        },
      });
      await write(sink).finally(() => closeSync(file));
      return true;
    },
  };
  return saved;
}
