import { app, dialog, type BrowserWindow } from 'electron';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { safeFileName } from '../../../shared-kernel/files/safe-file-name';
import { exists, freePath } from '../../../node-platform/saving/free-name';
import type { Destination } from '../../../node-platform/saving/staging';

/** The native dialogs through which a person lets Ferry reach beyond its profile. Each gives undefined on Cancel. */
export class FileDialogs {
  private lastSavedIn?: string;

  constructor(private readonly window: BrowserWindow) {}

  folderToSend(): Promise<string | undefined> {
    return this.folder({ title: 'Send a folder', buttonLabel: 'Choose', properties: ['openDirectory'] });
  }

  async fileDestination(name: string): Promise<Destination | undefined> {
    const { canceled, filePath } = await dialog.showSaveDialog(this.window, {
      title: 'Save as',
      defaultPath: freePath(join(this.startIn(), safeFileName(name))),
      properties: ['createDirectory', 'showOverwriteConfirmation'],
    });
    if (canceled || !filePath) return undefined;
    this.lastSavedIn = dirname(filePath);
    // The dialog has asked about a file that is there now, but not about one that turns up during a long save.
    return { path: filePath, replace: exists(filePath) };
  }

  async folderDestination(name: string): Promise<string | undefined> {
    const parent = await this.folder({
      title: 'Choose where to save the folder',
      buttonLabel: 'Save here',
      defaultPath: this.startIn(),
      properties: ['openDirectory', 'createDirectory'],
    });
    if (!parent) return undefined;
    this.lastSavedIn = parent;
    return join(parent, safeFileName(name));
  }

  downloadFolder(title: string, defaultPath = this.startIn()): Promise<string | undefined> {
    return this.folder({ title, buttonLabel: 'Choose', defaultPath, properties: ['openDirectory', 'createDirectory'] });
  }

  private startIn(): string {
    return this.lastSavedIn && existsSync(this.lastSavedIn) ? this.lastSavedIn : app.getPath('downloads');
  }

  private async folder(options: Electron.OpenDialogOptions): Promise<string | undefined> {
    const { canceled, filePaths } = await dialog.showOpenDialog(this.window, options);
    return canceled ? undefined : filePaths[0];
  }
}
