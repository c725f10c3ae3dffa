import { FerryError } from '../../../shared-kernel/errors/ferry-error';
import { MAX_IPC_BYTES } from '../../../shared-kernel/ipc/file-store-contract';
import type { ShellApi } from '../../../shared-kernel/ipc/shell-contract';
import type { Shell } from '../../shell/shell';

export function pickedOpener(api: Pick<ShellApi, 'read-picked-part'>): NonNullable<Shell['openPicked']> {
  return async ({ name, grant }, version) => {
    const { size, stamp } = await api['read-picked-part']({ grant, offset: 0, length: 0 });
    const read = async (start: number, end: number): Promise<ArrayBuffer> => {
      const whole = new Uint8Array(Math.max(0, Math.min(end, size) - start));
      for (let at = 0; at < whole.length; at += MAX_IPC_BYTES) {
        const length = Math.min(MAX_IPC_BYTES, whole.length - at);
        const part = await api['read-picked-part']({ grant, offset: start + at, length });
        if (part.bytes.length < length || (version === 'one' && part.stamp !== stamp)) {
          throw new FerryError('unreadable.attached-file-changed', { name });
        }
        whole.set(part.bytes, at);
      }
      return whole.buffer;
    };
    return { size, slice: (start, end) => ({ arrayBuffer: () => read(start, end) }) };
  };
}
