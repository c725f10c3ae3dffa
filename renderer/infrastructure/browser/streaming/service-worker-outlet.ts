import type { StoredFile } from '../../../../shared-kernel/files/attachment-path';
import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { fileUrl } from '../../../../shared-kernel/files/file-response';
import { serve } from '../../../../shared-kernel/ipc/rpc';
import type { FileOutlet } from './file-outlet';
import { FILE_PATH, findPageSchema, makeLifeline, pageContract, SAVE_PATH, watchedPort } from './page-contract';
import type { PageApi, SaveHead, ToWorker } from './page-contract';
import { PendingSaves, type WriteBytes } from './pending-saves';

type PageAnswers = Pick<PageApi, 'read-file-chunk' | 'show-conversation'>;

const CONTROL_MS = 20_000;
/** Firefox stops a worker 30 s after its last event, even while it streams. */
const STAY_AWAKE_MS = 10_000;
/** Removing the frame at once can drop a short download that the browser has not yet taken over. */
const FRAME_LINGER_MS = 60_000;

/** Undefined where service workers are missing or refused. */
export async function registerServiceWorker(): Promise<ServiceWorkerRegistration | undefined> {
  try {
    return await navigator.serviceWorker.register('/service-worker.js');
  } catch {
    return undefined;
  }
}

function tell(worker: ServiceWorker | null, message: ToWorker): void {
  worker?.postMessage(message, 'port' in message ? [message.port] : []);
}

/** Streams files through the service worker, which holds none of them. */
export class ServiceWorkerOutlet implements FileOutlet {
  private readonly saves = new PendingSaves();
  private readonly lifeline = makeLifeline();
  private readLately = false;

  constructor(
    private readonly registration: ServiceWorkerRegistration,
    private readonly answers: PageAnswers,
  ) {
    navigator.serviceWorker.onmessage = ({ data, source }) => {
      const question = findPageSchema.safeParse(data).data;
      if (question && source instanceof ServiceWorker) void this.connect(source, question.lifeline);
    };
    setInterval(() => {
      if (this.readLately || this.saves.count > 0) tell(registration.active, { v: 1, type: 'stay-awake' });
      this.readLately = false;
    }, STAY_AWAKE_MS);
  }

  async fileUrl(file: StoredFile): Promise<string> {
    await this.controlled();
    return fileUrl(location.origin + FILE_PATH, file);
  }

  async save(head: SaveHead, write: WriteBytes): Promise<boolean> {
    await this.controlled();
    // A link with `download` would pass the service worker by, and navigating this page would end its connections.
    const frame = Object.assign(document.createElement('iframe'), { hidden: true });
    try {
      return await this.saves.run(head, write, (id) => {
        frame.src = SAVE_PATH + id;
        document.body.append(frame);
      });
    } finally {
      setTimeout(() => frame.remove(), FRAME_LINGER_MS);
    }
  }

  private async connect(worker: ServiceWorker, workerLifeline: string): Promise<void> {
    const { port1, port2 } = new MessageChannel();
    const { api, onClose } = this.saves.connection();
    const read: PageApi['read-file-chunk'] = (range) => {
      this.readLately = true;
      return this.answers['read-file-chunk'](range);
    };
    const answers = { ...this.answers, ...api, 'read-file-chunk': read };
    serve(watchedPort(port1, workerLifeline), pageContract, answers, { onClose });
    tell(worker, { v: 1, type: 'page', lifeline: await this.lifeline, port: port2 });
  }

  /** On a first visit the worker claims the page as it activates. After a hard reload it has to be asked. */
  private async controlled(): Promise<void> {
    if (navigator.serviceWorker.controller) return;
    tell(this.registration.active, { v: 1, type: 'claim' });
    await new Promise((resolve, reject) => {
      navigator.serviceWorker.addEventListener('controllerchange', resolve, { once: true });
      setTimeout(() => reject(new FerryError('no-service-worker')), CONTROL_MS);
    });
  }
}
