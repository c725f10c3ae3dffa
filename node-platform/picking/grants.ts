import { createHmac, timingSafeEqual } from 'node:crypto';
import { FerryError } from '../../shared-kernel/errors/ferry-error';
import type { Grant } from '../../shared-kernel/ipc/file-store-contract';

/** Proves that the person picked a path. Each open profile has its own key, which never reaches the page. */
export class Grants {
  constructor(readonly key: string) {}

  issue(path: string): Grant {
    return { path, proof: createHmac('sha256', this.key).update(path).digest('hex') };
  }

  /** For folders to download to. That a person has picked something to send is no leave to write there. */
  forWriting(): Grants {
    return new Grants(`${this.key} writing`);
  }

  verify({ path, proof }: Grant): string {
    const [expected, given] = [Buffer.from(this.issue(path).proof), Buffer.from(proof)];
    if (expected.length === given.length && timingSafeEqual(expected, given)) return path;
    throw new FerryError('not-granted');
  }
}
