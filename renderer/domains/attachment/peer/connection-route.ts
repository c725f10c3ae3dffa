import type { ConnectionPath } from '../../network/ports';
import type { Route } from '../file-view';

/** ICE can move a connection to TURN, or back, at any time. */
export const PATH_REFRESH_MS = 2000;

export function routeOf({ relayed }: ConnectionPath): Route {
  return relayed ? 'turn' : 'webrtc';
}
