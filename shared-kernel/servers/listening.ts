import { FerryError } from '../errors/ferry-error';
import { systemCodeOf } from '../errors/system-code';

export function explainListenError(error: unknown, host: string, port: number): never {
  const systemCode = systemCodeOf(error);
  throw systemCode ? new FerryError('cannot-listen', { host, port, systemCode }) : error;
}

/** A browser can't open the address that means "all addresses". */
export function urlOf(host: string, port: number): string {
  if (host === '0.0.0.0' || host === '::') return `http://127.0.0.1:${port}`;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}
