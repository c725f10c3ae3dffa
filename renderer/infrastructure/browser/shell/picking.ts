import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import type { Picked } from '../../../shell/shell';
import type { PickedFile, PickedFolder } from '../../../domains/attachment/picked';
import { hasDirectoryPicker, pickDirectory } from './directory-picker';
import { entryFolder, handleFolder, listedFolder } from './folder-sources';
import { pickedFile, refuseTooMany, walkFolder } from './folder-walk';

export async function takeFiles(files: readonly File[]): Promise<PickedFile[]> {
  refuseTooMany(files.length, 'files');
  return files.map((file) => pickedFile(file));
}

export async function takeDrop(data: DataTransfer): Promise<Picked> {
  const files: File[] = [];
  const folders: FileSystemDirectoryEntry[] = [];
  for (const item of data.items) {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    if (entry?.isDirectory) folders.push(entry as FileSystemDirectoryEntry);
    else if (file) files.push(file);
  }
  return {
    files: await takeFiles(files),
    folders: await Promise.all(folders.map((folder) => walkFolder(entryFolder(folder)))),
  };
}

function askWithInput(): Promise<File[] | undefined> {
  const input = Object.assign(document.createElement('input'), { type: 'file', webkitdirectory: true, hidden: true });
  // Safari sends no events to an input that is outside the document.
  document.body.append(input);
  return new Promise<File[] | undefined>((resolve) => {
    input.onchange = () => resolve([...(input.files ?? [])]);
    input.oncancel = () => resolve(undefined);
    input.click();
  }).finally(() => input.remove());
}

export async function pickFolder(): Promise<PickedFolder | undefined> {
  if (hasDirectoryPicker()) {
    const folder = await pickDirectory('read');
    return folder && walkFolder(handleFolder(folder));
  }
  const files = await askWithInput();
  if (files?.length === 0) throw new FerryError('empty-folder.browser');
  return files && walkFolder(listedFolder(files));
}
