import { randomBytes } from '@noble/hashes/utils.js';
import { FerryError } from '../errors/ferry-error';
import { parseServerAddress } from '../addresses/server-address';

/** No I or O, which pass for 1 and 0. */
const LETTERS = 'ABCDEFGHJKLMNPQRSTUVWXYZ';
const DIGITS = '0123456789';
const MAX_SERVERS = 8;

export interface CodeLink {
  code: string;
  /** Addresses of the server that knows the code, tried in turn. Empty for a bare code. */
  servers: string[];
}

export function isCode(text: string): boolean {
  return /^[A-Z]{4}-\d{4}$/.test(text);
}

function draw(alphabet: string): string {
  for (;;) {
    const [byte = 0] = randomBytes(1);
    // The bytes past the last whole round of the alphabet would favour its start.
    if (byte < 256 - (256 % alphabet.length)) return alphabet.charAt(byte % alphabet.length);
  }
}

export function generateCode(): string {
  return [LETTERS, DIGITS].map((alphabet) => Array.from({ length: 4 }, () => draw(alphabet)).join('')).join('-');
}

function normalize(typed: string): string {
  const bare = typed
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\p{P}\p{S}ー]/gu, '');
  const code = `${bare.slice(0, 4)}-${bare.slice(4).replaceAll('O', '0').replace(/[IL]/g, '1')}`;
  if (isCode(code)) return code;
  throw new FerryError('bad-code.form');
}

function withDetails(base: string, code: string, servers: readonly string[]): string {
  return `${base}/#${new URLSearchParams([['code', code], ...servers.map((server) => ['server', server])])}`;
}

/** The code is after the `#`, so it stays out of the logs of proxies. */
export function formatCodeLink({ code, servers: [first = '', ...others] }: CodeLink): string {
  return withDetails(first, code, others);
}

export function formatDesktopCodeLink({ code, servers }: CodeLink): string {
  return withDetails('ferry://receive', code, servers);
}

export function isCodeLink(link: string): boolean {
  return /#code=/i.test(link);
}

/** Takes a code as people type it, one of Ferry's links, or Dropgate's `https://server/p2p/CODE`. */
export function parseCode(typed: string): CodeLink {
  const visible = typed.replace(/\p{Cf}/gu, '');
  const start = visible.search(/(https?|ferry):\/\//i);
  const text = visible.slice(Math.max(0, start)).replace(/\s/g, '');
  const [, base, code] = /^(.+?)(?:#code=|\/p2p\/)(\w{4}-?\d{4})/i.exec(text) ?? [];
  if (base === undefined || code === undefined) {
    if (start < 0 && !isCodeLink(text)) return { code: normalize(text), servers: [] };
    if (/#join=|desc=/.test(text)) throw new FerryError('bad-code.other-link');
    throw new FerryError('bad-code.missing');
  }
  const others = [...visible.matchAll(/&server=([\w%.*-]*\w)/g)].map(
    ([field]) => new URLSearchParams(field).get('server') ?? '',
  );
  const servers = /^ferry:/i.test(base) ? others : [base, ...others];
  return { code: normalize(code), servers: servers.slice(0, MAX_SERVERS).map(parseServerAddress) };
}
