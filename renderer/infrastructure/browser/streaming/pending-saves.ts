import { FerryError } from '../../../../shared-kernel/errors/ferry-error';
import { randomHex } from '../../../../shared-kernel/ids';
import type { PageApi, SaveHead } from './page-contract';

export type WriteBytes = (sink: WritableStream<Uint8Array>) => Promise<void>;
type SaveApi = Pick<PageApi, 'open-save' | 'read-save' | 'cancel-save'>;

const START_MS = 30_000;

interface Save {
  head: SaveHead;
  reader: ReadableStreamDefaultReader<Uint8Array>;
  /** Resolves once the writer has finished or failed. */
  written: Promise<void>;
  /** The connection that is downloading it. */
  owner?: SaveApi;
  /** True if it was all handed over, false if the person cancelled. */
  end(outcome: boolean | Error): void;
}

function interrupted(): FerryError {
  return new FerryError('save-failed.download-stopped');
}

/** Streams that the page is writing, from when a download is asked for until the service worker has read them. */
export class PendingSaves {
  private readonly saves = new Map<string, Save>();

  get count(): number {
    return this.saves.size;
  }

  /** `start` makes the browser ask for the download with this id. */
  run(head: SaveHead, write: WriteBytes, start: (id: string) => void): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const id = randomHex(16);
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      const reader = readable.getReader();
      const end = (outcome: boolean | Error): void => {
        if (!this.saves.delete(id)) return;
        clearTimeout(unclaimed);
        reader.cancel(new FerryError('cancelled.download-ended')).catch(() => undefined);
        if (typeof outcome === 'boolean') resolve(outcome);
        else reject(outcome);
      };
      const save: Save = { head, reader, end, written: write(writable).catch(end) };
      const unclaimed = setTimeout(() => save.owner ?? end(interrupted()), START_MS);
      this.saves.set(id, save);
      start(id);
    });
  }

  /** For one life of the service worker. `onClose` fails the downloads that died with it. */
  connection(): { api: SaveApi; onClose: () => void } {
    const api: SaveApi = {
      'open-save': async ({ id }) => {
        const save = this.find(id);
        // The bytes can be read only once: a browser that asks again would save the rest as if it were the whole.
        if (save.owner) throw interrupted();
        save.owner = api;
        return save.head;
      },
      'read-save': async ({ id }) => {
        for (;;) {
          const { done, value } = await this.find(id).reader.read();
          // A writer may close its stream on the way out of a failure.
          if (done) await this.find(id).written;
          // Looked up again because a save that failed meanwhile also reads as done.
          const save = this.find(id);
          if (done) save.end(true);
          if (done || value.length > 0) return value;
        }
      },
      'cancel-save': async ({ id }) => this.saves.get(id)?.end(false),
    };
    return { api, onClose: () => this.saves.forEach((save) => save.owner === api && save.end(interrupted())) };
  }

  private find(id: string): Save {
    const save = this.saves.get(id);
    if (!save) throw interrupted();
    return save;
  }
}
