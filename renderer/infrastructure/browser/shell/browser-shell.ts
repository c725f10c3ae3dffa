import { map, merge, Subject } from 'rxjs';
import { version } from '../../../../package.json';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { streamFile } from '../../../../shared-kernel/files/file-response';
import type { FileStoreApi } from '../../../../shared-kernel/ipc/file-store-contract';
import { MIB } from '../../../../shared-kernel/limits';
import { logEntry } from '../../../../shared-kernel/logging/log-entry';
import { openedLink } from '../../../../shared-kernel/addresses/opened-link';
import { safeFileName } from '../../../../shared-kernel/files/safe-file-name';
import type { Shell, ShellEvent } from '../../../shell/shell';
import { BlobOutlet } from '../streaming/blob-outlet';
import type { FileOutlet } from '../streaming/file-outlet';
import { ServiceWorkerOutlet } from '../streaming/service-worker-outlet';
import { addressInvites } from './address-invites';
import { hasDirectoryPicker } from './directory-picker';
import { saveFolder } from './folder-save';
import { enableNotifications, showNotification } from './notifications';
import { pickFolder, takeDrop, takeFiles } from './picking';
import { TabStatus } from './tab-status';

const MAX_LOG_ENTRIES = 200;

interface Surroundings {
  read: FileStoreApi['read-file-chunk'];
  registration: ServiceWorkerRegistration | undefined;
  notices: readonly string[];
}

function openLink(url: string): void {
  if (/^(https?|mailto):/i.test(url)) window.open(url, '_blank', 'noopener,noreferrer');
}

async function copyText(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    throw new FerryError('no-clipboard');
  }
}

async function describeStorage(): Promise<string> {
  try {
    const { usage = 0, quota = 0 } = await navigator.storage.estimate();
    const keeping = (await navigator.storage.persisted()) ? 'persistent' : 'the browser may clear it';
    return `${Math.round(usage / MIB)} of ${Math.round(quota / MIB)} MiB, ${keeping}`;
  } catch {
    return 'unknown';
  }
}

export function browserShell({ read, registration, notices }: Surroundings): Shell {
  const entries: string[] = [];
  const log = (message: string, error?: unknown): void => {
    if (entries.push(logEntry(message, error)) > MAX_LOG_ENTRIES) entries.shift();
  };

  const clicks$ = new Subject<ShellEvent>();
  const show = (conversationId: string): void => clicks$.next({ type: 'show-conversation', conversationId });
  const links$ = addressInvites().pipe(map(openedLink));

  const tab = new TabStatus();
  const outlet: FileOutlet = registration
    ? new ServiceWorkerOutlet(registration, {
        'read-file-chunk': read,
        'show-conversation': async ({ conversationId }) => show(conversationId),
      })
    : new BlobOutlet(read);
  const save: FileOutlet['save'] = ({ name, size }, write) =>
    tab.whileSaving(outlet.save({ name: safeFileName(name), size }, write));

  return {
    kind: 'browser',
    version,
    notices,
    events$: merge(clicks$, links$),
    takeFiles,
    takeDrop,
    pickFolder,
    fileUrl: (file) => outlet.fileUrl(file),
    saveFile: (file) => save(file, (sink) => streamFile(read, file).pipeTo(sink)),
    saveStream: (name, write) => save({ name }, write),
    saveFolder: hasDirectoryPicker() ? (tree) => tab.whileSaving(saveFolder(tree, read)) : undefined,
    openLink,
    copyText,
    enableNotifications,
    notify(notification) {
      showNotification(notification, registration, () => show(notification.conversationId)).catch((error: unknown) =>
        log('A notification was refused', error),
      );
    },
    setStatus: (status) => tab.set(status),
    log,
    diagnostics: async () =>
      [
        `Ferry ${version} in a browser`,
        navigator.userAgent,
        `Storage: ${await describeStorage()}`,
        ...notices,
        '',
        ...entries,
      ].join('\n'),
  };
}
