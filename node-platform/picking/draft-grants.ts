import { mkdir, readFile, realpath, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { traitsFromStats } from '../../shared-kernel/files/file-traits';
import type { DraftsApi, Regranted } from '../../shared-kernel/ipc/drafts-contract';
import { parseJson } from '../../shared-kernel/json';
import { SerialQueue } from '../../shared-kernel/scheduling/serial-queue';
import { replaceFile } from '../durable-files';
import type { Grants } from './grants';

const entrySchema = z.object({ path: z.string(), realPath: z.string() });
const listSchema = z.object({ v: z.literal(1), entries: z.array(entrySchema) });

/** Notes in the profile, where the page can't write, the paths that the person picked for each draft. */
export function draftGrants(profileDir: string, grants: Pick<Grants, 'issue' | 'verify'>): DraftsApi {
  const folder = join(profileDir, 'drafts');
  const fileOf = (draftId: string): string => join(folder, `${draftId}.json`);
  const turns = new SerialQueue();

  async function renew({ path, realPath }: z.infer<typeof entrySchema>): Promise<Regranted[]> {
    // A link put in its place since would lead to a file that the person never picked.
    if ((await realpath(path)) !== realPath) return [];
    const stats = await stat(path);
    if (!stats.isFile() && !stats.isDirectory()) return [];
    return [{ grant: grants.issue(path), size: stats.size, isFolder: stats.isDirectory(), ...traitsFromStats(stats) }];
  }

  return {
    'keep-grants': ({ draftId, grants: given }) =>
      turns.run(draftId, async () => {
        const paths = given.map((grant) => grants.verify(grant));
        if (paths.length === 0) return rm(fileOf(draftId), { force: true });
        const entries = await Promise.all(
          paths.map(async (path) => ({ path, realPath: await realpath(path).catch(() => path) })),
        );
        await mkdir(folder, { recursive: true });
        await replaceFile(fileOf(draftId), JSON.stringify({ v: 1, entries }));
      }),
    'renew-grants': ({ draftId }) =>
      turns.run(draftId, async () => {
        const list = parseJson(listSchema, await readFile(fileOf(draftId), 'utf8').catch(() => ''));
        const renewed = await Promise.all((list?.entries ?? []).map((entry) => renew(entry).catch(() => [])));
        return renewed.flat();
      }),
  };
}
