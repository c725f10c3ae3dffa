import { base64url } from '@scure/base';
import { Lexer, parse, stringify } from 'yaml';
import * as z from 'zod';
import { FerryError, problem } from '../errors/ferry-error';
import type { Problem } from '../errors/problem';
import { formatFileSize, parseFileSize } from './file-size';

/** Bytes are in padded base64url throughout. */
export interface Replica {
  server: string;
  id: string;
  key: string;
}

export interface Chunk {
  number: number;
  size: number;
  digest: string;
  /** The first is the one whose line has the digest. */
  replicas: Replica[];
}

/** A file description in SimpleX's layout. */
export interface Description {
  party: 'recipient' | 'sender';
  size: number;
  digest: string;
  key: string;
  nonce: string;
  chunkSize: number;
  chunks: Chunk[];
  /** Set when the chunks hold another description, and equal to that one's size and digest. */
  redirect?: { size: number; digest: string };
}

const MAX_NESTING = 16;
/** A description has two for each server, and ten more. */
const MAX_KEYS = 2048;
const SERVER = /^(xftp:\/\/[\w=-]+(:[^@\s]+)?@[^\s@/:][^\s@/]*|https?:\/\/[^\s@/]\S*)$/;

export function invalid(cause: Problem): never {
  throw new FerryError(cause);
}

function byteLength(text: string): number {
  try {
    return base64url.decode(text).length;
  } catch {
    return 0;
  }
}

const expects = (what: string): { error: (issue: { input: unknown }) => string } => ({
  error: ({ input }) => (input === undefined ? 'is missing' : `must be ${what}`),
});
const text = z.string(expects('a single value'));
const bytes = text.refine((value) => byteLength(value) > 0, 'must be bytes in padded base64url');
const exactly = (length: number): z.ZodString =>
  bytes.refine((value) => byteLength(value) === length, `must be ${length} bytes`);
const size = text.transform(parseFileSize).pipe(z.number('must be a whole number, with kb, mb or gb if need be'));

const documentSchema = z.object(
  {
    chunkSize: size,
    digest: bytes,
    key: exactly(32),
    nonce: exactly(24),
    party: z.enum(['recipient', 'sender'], expects('recipient or sender')),
    redirect: z.preprocess(
      (value) => (['null', '~', ''].includes(value as string) ? undefined : value),
      z.object({ digest: bytes, size }, expects('a digest and a size')).optional(),
    ),
    replicas: z.array(
      z.object(
        {
          chunks: z.array(text, expects('a list')),
          server: text.regex(SERVER, 'must be an xftp://, http:// or https:// address'),
        },
        expects('a server and its chunks'),
      ),
      expects('a list'),
    ),
    size,
  },
  'must have the keys chunkSize, digest, key, nonce, party, replicas and size',
);

/** The parser takes seconds over brackets nested by the thousand, and compares each key with all before it. */
function checkShape(yaml: string): void {
  let [brackets, dashes, keys] = [0, 0, 0];
  for (const token of new Lexer().lex(yaml)) {
    if (token === '[' || token === '{') brackets++;
    else if (token === ']' || token === '}') brackets = Math.max(0, brackets - 1);
    else if (token === '-' || token === '?') dashes++;
    else if (token === '\n') dashes = 0;
    if ([':', '?', ','].includes(token) && ++keys > MAX_KEYS)
      invalid(problem('bad-description.keys', { limit: MAX_KEYS }));
    if (brackets + dashes > MAX_NESTING) invalid(problem('bad-description.nesting', { limit: MAX_NESTING }));
  }
}

function parseYaml(yaml: string): unknown {
  checkShape(yaml);
  try {
    // Everything stays text: YAML would otherwise take some base64 for a number.
    return parse(yaml, { schema: 'failsafe', maxAliasCount: 0, logLevel: 'error' });
  } catch (error) {
    return invalid(problem('bad-description.yaml', { detail: (error as Error).message.replace(/:?\n.*/s, '') }));
  }
}

interface Line {
  replica: Replica;
  digest?: string;
  size?: number;
}

function parseLine(line: string, server: string): Line & { number: number } {
  const [number = '', id = '', key = '', digest, sizeText, ...rest] = line.split(':');
  const size = sizeText === undefined ? undefined : parseFileSize(sizeText);
  const fieldsAreBytes = [id, key, digest ?? id].every((field) => byteLength(field) > 0);
  if (!/^\d{1,9}$/.test(number) || !fieldsAreBytes || (sizeText !== undefined && size === undefined) || rest.length) {
    invalid(problem('bad-description.line', { chunk: number.slice(0, 12) }));
  }
  return { number: Number(number), replica: { server, id, key }, digest, size };
}

function chunkOf(number: number, lines: readonly Line[] | undefined, defaultSize: number): Chunk {
  if (!lines) invalid(problem('bad-description.numbers', { number }));
  const [digest, otherDigest] = new Set(lines.flatMap((line) => line.digest ?? []));
  const [size = defaultSize, otherSize] = new Set(lines.flatMap((line) => line.size ?? []));
  if (digest === undefined) invalid(problem('bad-description.no-digest', { number }));
  if (otherDigest !== undefined) invalid(problem('bad-description.digests', { number }));
  if (otherSize !== undefined) invalid(problem('bad-description.sizes', { number }));
  const firstFirst = lines.toSorted((a, b) => Number(!a.digest) - Number(!b.digest));
  return { number, size, digest, replicas: firstFirst.map(({ replica }) => replica) };
}

/** Fails with `bad-description` and the cause. */
export function parseDescription(yaml: string): Description {
  const { data, error } = documentSchema.safeParse(parseYaml(yaml));
  const { path = [], message = '' } = error?.issues[0] ?? {};
  if (!data) return invalid(problem('bad-description.field', { path: path.join('.'), detail: message }));
  const { replicas, ...fields } = data;
  const lines = new Map<number, Line[]>();
  for (const { server, chunks } of replicas) {
    for (const line of chunks.map((one) => parseLine(one, server))) {
      if (!lines.get(line.number)?.push(line)) lines.set(line.number, [line]);
    }
  }
  const chunks = Array.from({ length: lines.size }, (_, at) => chunkOf(at + 1, lines.get(at + 1), fields.chunkSize));
  const total = chunks.reduce((sum, chunk) => sum + chunk.size, 0);
  if (total !== fields.size) invalid(problem('bad-description.total', { total, size: fields.size }));
  return { ...fields, chunks };
}

export function formatDescription({
  chunkSize,
  digest,
  key,
  nonce,
  party,
  redirect,
  chunks,
  size,
}: Description): string {
  const lines = new Map<string, string[]>();
  for (const chunk of chunks) {
    chunk.replicas.forEach(({ server, id, key }, index) => {
      const first = chunk.size === chunkSize ? [chunk.digest] : [chunk.digest, formatFileSize(chunk.size)];
      const line = [chunk.number, id, key, ...(index === 0 ? first : [])].join(':');
      if (!lines.get(server)?.push(line)) lines.set(server, [line]);
    });
  }
  const replicas = [...lines.keys()].sort().map((server) => ({ chunks: lines.get(server), server }));
  return stringify(
    { chunkSize: formatFileSize(chunkSize), digest, key, nonce, party, redirect, replicas, size: formatFileSize(size) },
    { indentSeq: false, lineWidth: 0, singleQuote: true, sortMapEntries: true },
  );
}

/** The description that a redirect leads to, if it is the one that was promised. */
export function followRedirect({ redirect }: Description, innerYaml: string): Description {
  const inner = parseDescription(innerYaml);
  if (inner.redirect) invalid(problem('bad-description.redirect-twice'));
  if (inner.size !== redirect?.size) invalid(problem('bad-description.redirect-size'));
  if (inner.digest !== redirect.digest) invalid(problem('bad-description.redirect-digest'));
  return inner;
}
