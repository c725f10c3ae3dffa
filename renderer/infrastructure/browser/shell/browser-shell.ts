import { map, merge, Subject } from 'rxjs';
import { version } from '../../../../package.json';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { streamFile } from '../../../../shared-kernel/files/file-response';
import { MIB } from '../../../../shared-kernel/limits';
import { logEntry } from '../../../../shared-kernel/logging/log-entry';
import { openedLink } from '../../../../shared-kernel/addresses/opened-link';
import { safeFileName } from '../../../../shared-kernel/files/safe-file-name';
import type { FileStore } from '../../../domains/attachment/ports';
import type { FileTree } from '../../../domains/export/file-tree';
import { Saves, writeCounted, type SaveControl } from '../../../shell/saves';
import type { Shell, ShellEvent } from '../../../shell/shell';
import { indexedDbShelf } from '../../drafts/indexed-db-shelf';
import { BlobOutlet } from '../streaming/blob-outlet';
import type { FileOutlet } from '../streaming/file-outlet';
import type { SaveHead } from '../streaming/page-contract';
import type { WriteBytes } from '../streaming/pending-saves';
import { ServiceWorkerOutlet } from '../streaming/service-worker-outlet';
import { addressInvites } from './address-invites';
import { hasDirectoryPicker } from './directory-picker';
import { saveFolder } from './folder-save';
import { enableNotifications, showNotification } from './notifications';
import { saveFromOpfs } from './opfs-save';
import { pickFolder, takeDrop, takeFiles } from './picking';
import { TabStatus } from './tab-status';

const MAX_LOG_ENTRIES = 200;

interface Surroundings {
  store: FileStore;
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

export function browserShell({ store, registration, notices }: Surroundings): Shell {
  const read = store.api['read-file-chunk'];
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
  const saves = new Saves();
  const save: Saves['run'] = (...what) => tab.whileSaving(saves.run(...what));
  const stream = (control: SaveControl, { name, size }: SaveHead, write: WriteBytes): Promise<boolean> =>
    outlet.save({ name: safeFileName(name), size }, (sink) => writeCounted(control, sink, write));
  const saveTree = (tree: FileTree): Promise<boolean> => {
    const size = tree.files.reduce((sum, file) => sum + file.size, 0);
    return save(tree.name, size, (control) => saveFolder(tree, read, control));
  };

  return {
    kind: 'browser',
    version,
    notices,
    events$: merge(clicks$, links$),
    takeFiles,
    takeDrop,
    pickFolder,
    drafts: indexedDbShelf(),
    fileUrl: (file) => outlet.fileUrl(file),
    saves$: saves.saves$,
    saveFile: (file) =>
      save(file.name, file.size, async (control) => {
        if (await saveFromOpfs(store, file, control)) return true;
        return stream(control, file, (sink) => streamFile(read, file).pipeTo(sink));
      }),
    saveStream: (name, write, about) => save(name, about, (control) => stream(control, { name }, write)),
    saveFolder: hasDirectoryPicker() ? saveTree : undefined,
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
