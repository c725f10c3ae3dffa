import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { inUserCache } from './locations';

/**
 * Resolves to a folder of the user's cache. If it is missing, `create` makes it inside a scratch folder and gives its
 * path. An entry appears by one rename, so concurrent and interrupted runs never see half of one.
 */
export async function cached(name: string, create: (scratch: string) => Promise<string>): Promise<string> {
  const entry = inUserCache(name);
  if (existsSync(entry)) return entry;
  await mkdir(inUserCache(), { recursive: true });
  const scratch = await mkdtemp(inUserCache('unfinished-'));
  try {
    await rename(await create(scratch), entry);
  } catch (error) {
    if (!existsSync(entry)) throw error;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return entry;
}
