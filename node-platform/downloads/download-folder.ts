import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { parseJson } from '../../shared-kernel/json';
import { replaceFile } from '../durable-files';
import { diskOf, type FolderOnDisk } from './disks';

const noteSchema = z.object({ v: z.literal(1), path: z.string().min(1), disk: z.string() });

const noteIn = (profileDir: string): string => join(profileDir, 'download-folder.json');

/** It is kept apart from the settings, because the page can write those, and must not be able to name a path. */
export async function readDownloadFolder(profileDir: string): Promise<FolderOnDisk | undefined> {
  return parseJson(noteSchema, await readFile(noteIn(profileDir), 'utf8').catch(() => ''));
}

export async function setDownloadFolder(profileDir: string, path: string): Promise<void> {
  await replaceFile(noteIn(profileDir), JSON.stringify({ v: 1, path, disk: await diskOf(path) }));
}

/** Call before the profile is opened. One that has been used before keeps its files where scripts expect them. */
export async function startWithDownloadFolder(profileDir: string, systemDownloads: () => string): Promise<void> {
  if (!existsSync(join(profileDir, 'ferry.sqlite')))
    await setDownloadFolder(profileDir, join(systemDownloads(), 'Ferry'));
}
