/** A name with no dot, or one that only a local network resolves. */
const LOCAL_NAME = /^[^.]+$|\.(local|localhost|localdomain|lan|home|corp|intranet|internal|home\.arpa)$/;

function isPrivateV4([a = 0, b = 0]: readonly number[]): boolean {
  if (a === 0 || a === 10 || a === 127 || a >= 224) return true;
  if (a === 100) return b >= 64 && b < 128;
  if (a === 172) return b >= 16 && b < 32;
  if (a === 198) return b === 18 || b === 19;
  return (a === 169 && b === 254) || (a === 192 && b === 168);
}

/**
 * Whether a URL leads to this computer or its own network, as far as its text shows: a public name that resolves to a
 * private address can't be told from here. `URL` has already put every way of writing an address into one form.
 */
export function isPrivateUrl(url: string): boolean {
  const host = new URL(url).hostname.replace(/\.+$/, '');
  // Only 2000::/3 is routed on the internet. The rest includes every form that wraps an IPv4 address, but for 6to4.
  if (host.startsWith('[')) return !/^\[[23][0-9a-f]{3}:/.test(host) || host.startsWith('[2002:');
  return /^[\d.]+$/.test(host) ? isPrivateV4(host.split('.').map(Number)) : LOCAL_NAME.test(host);
}

/** The computer that a URL names, whatever its port. Undefined if it is no URL. */
export function computerOf(url: string): string | undefined {
  try {
    return new URL(url).hostname.replace(/^(127\.0\.0\.1|\[::1\])$/, 'localhost');
  } catch {
    return undefined;
  }
}
