import { dialog, shell, type BrowserWindow } from 'electron';
import { basename } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { storedFileOf, type StoredFile } from '../../../shared-kernel/files/attachment-path';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { SNIFF_BYTES } from '../../../shared-kernel/files/inline-type';
import type { engineContract } from '../../../shared-kernel/ipc/desktop-contract';
import type { Api } from '../../../shared-kernel/ipc/rpc';
import type { FileToSave } from '../../../shared-kernel/ipc/shell-contract';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { markAsDownloaded } from '../../../node-platform/saving/download-mark';
import { isProgram } from '../../../node-platform/saving/program-check';

export type StoredFiles = Pick<Api<typeof engineContract>, 'read-file-chunk' | 'get-file-path' | 'check-places'>;

const LAUNCH_WAIT_MS = 2000;

async function confirmProgram(window: BrowserWindow, name: string): Promise<boolean> {
  const { response } = await dialog.showMessageBox(window, {
    type: 'warning',
    message: `“${displayFileName(name)}” is a program, or can start one`,
    detail: 'It could read, change or delete your files. Open it only if you trust the sender and were expecting it.',
    buttons: ['Cancel', 'Open anyway'],
    defaultId: 0,
    cancelId: 0,
    noLink: true,
  });
  return response === 1;
}

/** The path at which other programs may be pointed. A mark on the person's own file is theirs to keep or remove. */
async function handOut(files: StoredFiles, file: FileToSave): Promise<string> {
  const { path, isOwn } = await files['get-file-path']({ file });
  if (!isOwn) await markAsDownloaded(path);
  return path;
}

export async function openFile(window: BrowserWindow, files: StoredFiles, file: FileToSave): Promise<void> {
  const path = await handOut(files, file);
  const length = Math.min(file.size, SNIFF_BYTES);
  const start = await files['read-file-chunk']({ file: storedFileOf(file), offset: 0, length });
  // The system goes by the name on disk, and the person by the name that was sent.
  const program = (await isProgram(file.name, start)) || (await isProgram(basename(path), start));
  if (program && !(await confirmProgram(window, file.name))) return;

  // On Linux the answer may not come until the other program exits.
  const problem = await Promise.race([shell.openPath(path), setTimeout(LAUNCH_WAIT_MS, '')]);
  if (problem) throw new FerryError('cannot-open', { name: file.name });
}

export async function showInFolder(files: StoredFiles, file: FileToSave): Promise<void> {
  shell.showItemInFolder(await handOut(files, file));
}

/** It is shown in its parent, and not opened: to macOS, a folder can be a program. */
export async function showDownloadedFolder(files: StoredFiles, file: StoredFile): Promise<void> {
  const [place] = await files['check-places']({ files: [file] });
  if (place?.state !== 'here') throw new FerryError('lost.stored-file');
  shell.showItemInFolder(place.folder ?? place.path);
}
