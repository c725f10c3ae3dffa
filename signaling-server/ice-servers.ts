import { createHmac } from 'node:crypto';
import type { IceServer } from '../shared-kernel/wire/signaling';

export interface IceOptions {
  stunUrls: string[];
  /** `secret` is coturn's `static-auth-secret`. */
  turn?: { urls: string[]; secret: string; ttlSeconds: number };
}

/** The part that needs no credentials, and so may be shown to anyone. */
export function publicIceServers({ stunUrls }: IceOptions): IceServer[] {
  return stunUrls.length > 0 ? [{ urls: stunUrls }] : [];
}

export function iceServersFor(ice: IceOptions, socketId: string): IceServer[] {
  if (!ice.turn) return publicIceServers(ice);
  // coturn's scheme: it recomputes the password from the name, and refuses a name whose time has passed.
  const username = `${Math.ceil(Date.now() / 1000) + ice.turn.ttlSeconds}:${socketId}`;
  const credential = createHmac('sha1', ice.turn.secret).update(username).digest('base64');
  return [...publicIceServers(ice), { urls: ice.turn.urls, username, credential }];
}
