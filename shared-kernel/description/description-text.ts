import { errorKind, FerryError, problem } from '../errors/ferry-error';
import { MAX_DESCRIPTION_BYTES } from '../relay/relay-limits';
import { formatDescription, invalid, parseDescription, type Description } from './description';

/** Where a relay serves the web client. */
export const SHARE_PAGE_PATH = '/file';

const QUERY_START = /(?:#|%23)\/?\?/;
const DESCRIPTION_FIELD = /(?:&|(?:#|%23)\/?\?)desc=([^&#<>"]*)/i;

/** `base` is where the web client is, or `ferry:/` for the desktop app. */
export function formatLink(base: string, description: Description): string {
  const encoded = encodeURIComponent(formatDescription(description)).replaceAll("'", '%27');
  return `${base}${SHARE_PAGE_PATH}#/?desc=${encoded}`;
}

/** Mail programs break long lines, and quote them with `>`. */
function unwrapped(text: string): string {
  return text.replace(/[>\s\p{Cf}]/gu, '');
}

/** In two searches: one pattern for both would read the rest of the text again from every `#?`. */
function fieldIn(text: string): string | undefined {
  const link = unwrapped(text);
  const query = link.search(QUERY_START);
  return query < 0 ? undefined : DESCRIPTION_FIELD.exec(link.slice(query))?.[1];
}

export function isShareLink(text: string): boolean {
  return fieldIn(text) !== undefined;
}

export function checkDescriptionSize(bytes: number): void {
  if (bytes > MAX_DESCRIPTION_BYTES) invalid(problem('bad-description.too-large', { limit: MAX_DESCRIPTION_BYTES }));
}

/** A saved description or link as text. It starts with ASCII, so UTF-16 shows itself even without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  checkDescriptionSize(bytes.length);
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8').decode(bytes);
}

function cutShort(): FerryError {
  return new FerryError('bad-description.cut-short');
}

function yamlInLink(text: string): string {
  const value = fieldIn(text) ?? '';
  // A description ends with its size and a line feed, so what follows that belongs to the mail around it.
  const encoded =
    /^.*%0Asize(?:%3A|:)(?:%20|\+)(?:%27|')?\w+(?:%27|')?(?:%0D)?%0A$/i.exec(value.replace(/^(.*%0A).*/i, '$1'))?.[0] ??
    value;
  try {
    // No description has a plus of its own outside a server's address, and forms encode a space as one.
    return decodeURIComponent(encoded.includes('%20') ? encoded : encoded.replaceAll('+', ' '));
  } catch {
    throw cutShort();
  }
}

/** Reads a description from its YAML, or from a link with any words around it. */
export function readDescription(text: string): Description {
  checkDescriptionSize(text.length);
  if (!text.trim()) invalid(problem('bad-description.empty'));
  if (!isShareLink(text)) {
    if (/^\W*(https?|ferry|simplex):\S*\s*$/i.test(text)) {
      throw new FerryError('bad-description.no-file');
    }
    return parseDescription(
      text
        .replace(/^\ufeff+/, '')
        // A copy from a chat or a forum may still have its code fence.
        .replace(/^```.*$/gm, '')
        .replace(/\r+\n?/g, '\n')
        .replaceAll('\u00a0', ' '),
    );
  }
  const yaml = yamlInLink(text);
  try {
    return parseDescription(yaml);
  } catch (error) {
    const hasEnd = /^size: .*\n/m.test(yaml);
    throw errorKind(error) === 'bad-description' && !hasEnd ? cutShort() : error;
  }
}
