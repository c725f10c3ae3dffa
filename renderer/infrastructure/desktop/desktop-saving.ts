import { batchingSink } from '../../../shared-kernel/files/batching-sink';
import type { ShellApi } from '../../../shared-kernel/ipc/shell-contract';
import type { FileTree } from '../../domains/ferry';
import { Saves, writeCounted } from '../../shell/saves';
import type { Shell } from '../../shell/shell';

const POLL_MS = 150;

type Saving = Pick<Shell, 'saves$' | 'saveFile' | 'saveFolder' | 'saveZip' | 'saveStream'>;

/** Stored files are copied by the file engine, and the page only watches. A stream's bytes go through main. */
export function desktopSaving(api: ShellApi): Saving {
  const saves = new Saves();
  const sizeOf = ({ files }: FileTree): number => files.reduce((sum, { size }) => sum + size, 0);

  const inEngine = (name: string, size: number, start: (save: number) => Promise<boolean>): Promise<boolean> =>
    saves.run(name, size, ({ id: save, signal, report }) => {
      // If main can't be reached, the save itself says so.
      const ignore = (): void => undefined;
      const poll = setInterval(() => {
        api['get-save-progress']({ save }).then((done) => done !== undefined && report(done), ignore);
      }, POLL_MS);
      signal.addEventListener('abort', () => void api['abort-save']({ save }).catch(ignore));
      return start(save).finally(() => clearInterval(poll));
    });

  return {
    saves$: saves.saves$,
    saveFile: (file) => inEngine(file.name, file.size, (save) => api['save-file']({ save, file })),
    saveFolder: (tree) => inEngine(tree.name, sizeOf(tree), (save) => api['save-folder']({ save, tree })),
    saveZip: (tree) => inEngine(`${tree.name}.zip`, sizeOf(tree), (save) => api['save-zip']({ save, tree })),
    saveStream: (name, write, about) =>
      saves.run(name, about, async (control) => {
        const save = control.id;
        if (!(await api['begin-save']({ save, name }))) return false;
        try {
          const sink = batchingSink((bytes) => api['write-save']({ save, bytes }));
          await writeCounted(control, sink, write);
          await api['finish-save']({ save });
          return true;
        } catch (error) {
          await api['abort-save']({ save });
          throw error;
        }
      }),
  };
}
