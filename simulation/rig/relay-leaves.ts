import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder } from './profile-files';

/** The relays' leaves that hold this much plaintext. A leaf has about 45 bytes more. */
export function leavesOf(plainBytes: number, ...relays: { data: string }[]) {
  return relays
    .flatMap(({ data }) => filesUnder(join(data, 'fragments')))
    .filter((file) => {
      const overhead = (statSync(file, { throwIfNoEntry: false })?.size ?? 0) - plainBytes;
      return overhead >= 43 && overhead <= 45;
    });
}

export function flipLastByte(file: string) {
  const bytes = readFileSync(file);
  bytes[bytes.length - 1] ^= 1;
  writeFileSync(file, bytes);
}
