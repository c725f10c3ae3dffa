import type { IncomingMessage } from 'node:http';
import { LOCAL_HOST } from '../shared-kernel/addresses/server-address';
import { DESKTOP_ORIGIN } from '../shared-kernel/ipc/desktop-bridge';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/**
 * Whether a web page other than this server's own made the request. A browser names the page in `Origin`, on every
 * WebSocket and every read across origins, and a page can't change that. Other programs send none.
 */
export function isFromAnotherPage({ headers: { origin, host }, socket }: IncomingMessage): boolean {
  if (origin === undefined || origin === DESKTOP_ORIGIN) return false;
  if (!URL.canParse(origin)) return true;
  const page = new URL(origin);
  // Over plain HTTP our page runs only on loopback, from where it dials the network address that an invite names.
  if (LOOPBACK.includes(page.hostname) && page.port === String(socket.localPort)) return false;
  // Matching `Host` is not enough: whoever owns a public name can point it at this computer (DNS rebinding).
  return page.host !== host || !LOCAL_HOST.test(page.hostname);
}
