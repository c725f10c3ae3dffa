import { filter, firstValueFrom } from 'rxjs';
import type { Peer } from './peer';

/** Opens the Storage dialog, and gives what it shows once it has checked the files. */
export function openStorage({ world, ferry }: Peer) {
  return world.finish(firstValueFrom(ferry.storage.usage$.pipe(filter(({ checking }) => !checking))));
}
