import { problem } from '../../../../shared-kernel/errors/ferry-error';
import { bytesIn } from '../../../../shared-kernel/pieces/pieces';
import type { Progress } from '../file-view';
import type { Download } from './download-state';
import { flowOf } from './meters';

const CORRUPT = problem('corrupt.only-copy');

/** A download in the terms that the interface uses. `ready` is whether it only waits for a place in the queue. */
export function progressOf({ phase, size, have, tried }: Download, ready: boolean): Omit<Progress, 'uploads'> {
  const still = { size, received: bytesIn(size, have), rate: 0, routes: [], sources: [] };
  switch (phase.status) {
    case 'waiting': {
      if (ready) return { ...still, status: 'queued' };
      const faults = [...tried.values()];
      const corrupt = faults.find(({ fault }) => fault === 'corrupt');
      if (corrupt) return { ...still, status: 'failed', problem: corrupt.problem ?? CORRUPT };
      // A relay that may come back matters more than one that has lost the file.
      const told = faults.find(({ fault }) => fault === 'unreachable') ?? faults.find((one) => one.problem);
      return { ...still, status: 'not-found', problem: told?.problem };
    }
    case 'opening':
    case 'finishing':
      return { ...still, status: 'receiving' };
    case 'receiving':
      return { ...still, status: 'receiving', ...flowOf(phase.meters) };
    default:
      return { ...still, ...phase };
  }
}
