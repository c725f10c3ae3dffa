import { mkdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { safeFileName } from '../../shared-kernel/files/safe-file-name';
import type { TreePlan } from '../../shared-kernel/files/tree-plan';
import { randomHex } from '../../shared-kernel/ids';
import { makeLink } from '../saving/disk-traits';
import { markAsDownloaded } from '../saving/download-mark';

const names = z.array(z.string());

export const draftPlanSchema = z.object({
  name: z.string(),
  fileCount: z.int(),
  folders: z.array(names),
  links: z.array(z.object({ path: names, target: names, kind: z.enum(['file', 'dir']), hasCopy: z.boolean() })),
});
/** What is left to do for a folder once its files are whole. */
export type DraftPlan = z.infer<typeof draftPlanSchema>;

export function draftPlanOf(name: string, fileCount: number, { folders, links }: TreePlan<unknown>): DraftPlan {
  const planned = links.map(({ copy, ...link }) => ({ ...link, hasCopy: copy !== undefined }));
  return { name: safeFileName(name), fileCount, folders, links: planned };
}

/** Adds the empty folders, and last of all the links. It may be repeated. */
export async function completeDraft(top: string, { folders, links }: DraftPlan): Promise<void> {
  for (const path of folders) await mkdir(join(top, ...path), { recursive: true });
  for (const link of links) {
    if (!link.hasCopy) {
      await makeLink(top, link);
      continue;
    }
    // The copy that came for it gives way only once the link has been made.
    const beside = [...link.path.slice(0, -1), `Ferry-${randomHex(8)}.part`];
    if (await makeLink(top, { ...link, path: beside })) await rename(join(top, ...beside), join(top, ...link.path));
  }
  await markAsDownloaded(top);
}

export function discardDraft(top: string): Promise<void> {
  return rm(top, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
}
