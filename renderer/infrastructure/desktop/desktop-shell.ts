import { Observable } from 'rxjs';
import { storedFileOf } from '../../../shared-kernel/files/attachment-path';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import type { Grant } from '../../../shared-kernel/ipc/file-store-contract';
import { connect, type RpcPort } from '../../../shared-kernel/ipc/rpc';
import { shellContract, type DesktopEvent, type ShellApi } from '../../../shared-kernel/ipc/shell-contract';
import { MAX_FILES_PER_MESSAGE } from '../../../shared-kernel/limits';
import { loggedError, MAX_LOG_TEXT_LENGTH } from '../../../shared-kernel/logging/log-entry';
import type { Picked, Shell, ShellEvent } from '../../shell/shell';
import { indexedDbShelf } from '../drafts/indexed-db-shelf';
import { desktopSaving } from './desktop-saving';
import { pickedOpener } from './picked-opener';

type GrantFiles = (files: readonly File[]) => Promise<(Grant | undefined)[]>;

async function take(api: ShellApi, grantFiles: GrantFiles, blobs: readonly File[]): Promise<Picked> {
  if (blobs.length > MAX_FILES_PER_MESSAGE) {
    throw new FerryError('too-many-files.picked', { limit: MAX_FILES_PER_MESSAGE });
  }
  const grants = await grantFiles(blobs);
  const folders = await Promise.all(grants.map(async (grant) => grant && api['read-picked']({ grant })));
  return {
    files: blobs.flatMap((blob, index) =>
      folders[index] ? [] : { name: blob.name, size: blob.size, folder: [], blob, grant: grants[index] },
    ),
    folders: folders.filter((folder) => folder !== undefined),
  };
}

function writeLog(api: ShellApi, message: string, cause?: unknown): void {
  const error = cause === undefined ? undefined : loggedError(cause);
  // When the log can't be reached there is nowhere left to report that.
  api.log({ message: message.slice(0, MAX_LOG_TEXT_LENGTH), error }).catch(() => undefined);
}

export async function openDesktopShell(port: RpcPort, grantFiles: GrantFiles): Promise<Shell> {
  const { api, events$ } = connect<typeof shellContract, DesktopEvent>(port, shellContract);
  const inBackground = (what: string, call: Promise<void>): void => {
    call.catch((error: unknown) => writeLog(api, `Could not ${what}`, error));
  };

  return {
    kind: 'desktop',
    version: await api['get-version']({}),
    notices: [],
    events$: new Observable<ShellEvent>((subscriber) => {
      inBackground('start the events', api.listen({}));
      return events$.subscribe(subscriber);
    }),

    async takeFiles(blobs) {
      const { files, folders } = await take(api, grantFiles, blobs);
      if (!folders[0]) return files;
      throw new FerryError('is-folder', { name: folders[0].name });
    },
    takeDrop: (data) => take(api, grantFiles, [...data.files]),
    drafts: indexedDbShelf(api),
    pickFolder: () => api['pick-folder']({}),
    openPicked: pickedOpener(api),

    fileUrl: (file) => api['get-file-url']({ file: storedFileOf(file) }),
    ...desktopSaving(api),
    openFile: (file) => api['open-file']({ file }),
    showInFolder: (file) => api['show-in-folder']({ file }),
    showDownloadedFolder: (file) => api['show-downloaded-folder']({ file }),
    downloadFolder: { get: () => api['get-chosen-folder']({}), choose: () => api['choose-download-folder']({}) },
    pickDownloadPlace: () => api['pick-download-place']({}),
    profileFolder: () => api['get-app-data-path']({}),

    openLink: (url) => inBackground('open a link', api['open-link']({ url })),
    copyText: (text) => api['copy-text']({ text }),
    enableNotifications: () => api['can-notify']({}),
    notify: (notification) => inBackground('show a notification', api.notify(notification)),
    setStatus: (status) => inBackground('show the status', api['set-status'](status)),
    log: (message, error) => writeLog(api, message, error),
    diagnostics: () => api['get-diagnostics']({}),
  };
}
