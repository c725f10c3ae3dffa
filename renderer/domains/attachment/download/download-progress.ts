import { bytesIn } from '../../../../shared-kernel/pieces';
import type { Progress } from '../file-view';
import type { Download } from './download-state';

/** A source that has given less than this lately is not worth naming. */
const NOTICEABLE_SHARE = 0.02;
const CORRUPT = 'The only copy on offer did not match what was sent, so none of it was kept.';

/** A download in the terms that the interface uses. `ready` is whether it only waits for a place in the queue. */
export function progressOf({ phase, size, have, tried }: Download, ready: boolean): Omit<Progress, 'uploads'> {
  const still = { size, received: bytesIn(size, have), rate: 0, routes: [], sources: [] };
  switch (phase.status) {
    case 'waiting':
      if (ready) return { ...still, status: 'queued' };
      return [...tried.values()].some(({ fault }) => fault === 'corrupt')
        ? { ...still, status: 'failed', problem: CORRUPT }
        : { ...still, status: 'not-found' };
    case 'opening':
    case 'finishing':
      return { ...still, status: 'receiving' };
    case 'receiving': {
      const rate = [...phase.meters.values()].reduce((sum, meter) => sum + meter.rate, 0);
      const giving = [...phase.meters.values()].filter((meter) => meter.rate > rate * NOTICEABLE_SHARE);
      const routes = [...new Set(giving.map(({ route }) => route))];
      return { ...still, status: 'receiving', rate, routes, sources: [...new Set(giving.map(({ holder }) => holder))] };
    }
    default:
      return { ...still, ...phase };
  }
}
