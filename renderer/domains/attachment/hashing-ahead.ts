import { MAX_COPIED_FILE_BYTES } from '../../../shared-kernel/limits';
import type { Files } from './files';
import type { FileStore } from './ports';

/** See `Files.hashAhead`. A file may be attached in several places, so it is dropped when the last lets go. */
export function hashingAhead({ hashAhead, dropHashedAhead }: FileStore): Files['hashAhead'] {
  const holds = new Map<string, number>();
  // Whatever is wrong with a file is reported when it is sent.
  const ignore = (): void => undefined;
  return (files) => {
    const grants = files.flatMap(({ size, grant }) => (size > MAX_COPIED_FILE_BYTES && grant) || []);
    const count = (change: 1 | -1): void => {
      for (const grant of grants) {
        const held = (holds.get(grant.path) ?? 0) + change;
        if (held > 0) holds.set(grant.path, held);
        else holds.delete(grant.path);
        if (held === 1 && change === 1) hashAhead?.({ grant }).catch(ignore);
        if (held === 0) dropHashedAhead?.({ grant }).catch(ignore);
      }
    };
    count(1);
    return () => count(-1);
  };
}
