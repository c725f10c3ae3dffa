import { FerryError } from '../errors/ferry-error';

/** Hosts that can't have a public certificate: an address, a name with no dot, or a name for the local network. */
export const LOCAL_HOST = /^([\d.]+|\[.*\]|[^.]+|.*\.(local|localhost|lan|internal|home\.arpa))$/;

const MAX_ADDRESS_LENGTH = 2048;

/** Not `URL.canParse`, which passes some very long hosts that the constructor then throws on. */
function parse(address: string): URL | undefined {
  try {
    const url = new URL(address);
    return url.origin.length + url.pathname.length <= MAX_ADDRESS_LENGTH ? url : undefined;
  } catch {
    return undefined;
  }
}

/** A server as people type it, in the one form that Ferry keeps: `http(s)://host[:port][/path]`. */
export function parseServerAddress(typed: string): string {
  const text = typed.trim().replace(/^ws(s?):\/\//i, 'http$1://');
  const hasScheme = /^[a-z][\w+.-]*:\/\//i.test(text);
  const plain = hasScheme ? undefined : parse(`http://${text}`);
  const url = plain && LOCAL_HOST.test(plain.hostname) ? plain : parse(hasScheme ? text : `https://${text}`);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || /\s/.test(text)) {
    throw new FerryError('bad-server', { typed: typed.trim() });
  }
  return url.origin + url.pathname.replace(/(?<!\/)(\/+ws)*\/*$/, '');
}

export function signalingUrl(server: string): string {
  return `${server.replace(/^http/, 'ws')}/ws`;
}
