/** A whole number from 0 up to, but not including, `bound`. */
export type Random = (bound: number) => number;

/** Each case has a generator of its own, so that one can be run again without those before it. */
export function randomFor(seed: number, index: number): Random {
  let state = Math.imul(seed, 0x9e3779b1) ^ Math.imul(index + 1, 0x85ebca6b);
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    const once = Math.imul(state ^ (state >>> 16), 0x7feb352d);
    const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
    return Math.floor((((twice ^ (twice >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}

export function pick<T>(random: Random, choices: readonly T[]): T {
  return choices[random(choices.length)] as T;
}

/** Enough for work that grows with the square of the input to take seconds. */
const LONG_RUN = 60_000;
const BYTES = ['00', '01', '7f', '80', 'ff', 'ffff', '00000000', '7fffffff', 'ffffffff', '91', '81', 'dd', 'df', 'cb'];
const WORDS = [
  ...' \n\r\t\0"\'\\/#?&%=:.-+>[{*!|@,0A\u202e\ufeff\ud800港😀',
  ...['%0A', '%23', '%ff', '#?', '://', '/ws', '/p2p/', '../', '&a ', '*a', '!!binary ', '- ', '1e999', '9999gb'],
];
const VALUES = [
  ...[null, true, '', [], {}, -1, 0, 0.5, 65_536, 2 ** 32, 2 ** 50, 2 ** 53 - 1, 1e308],
  ...['__proto__', 'constructor', 'message', 'delete', JSON.parse('{"__proto__":{"toString":1}}') as unknown],
];

/** Replaces a stretch with nothing, a token, or a long run. Bytes come through here as Latin-1. */
function edit(random: Random, text: string, token: () => string): string {
  const start = random(text.length + 1);
  const end = start + random(pick(random, [2, 5, 40]));
  const [before, stretch, after] = [text.slice(0, start), text.slice(start, end), text.slice(end)];
  const run = (unit: string): string => unit.repeat(random(LONG_RUN / (unit.length + 1)));
  const overwritten = (word: string): string => before + word + text.slice(start + word.length);
  if (random(50) === 0) return before + run(random(2) ? stretch : token()) + text.slice(start);
  return pick(random, [
    () => before,
    () => before + after,
    () => before + token() + after,
    () => before + stretch + stretch + after,
    () => overwritten(token()),
    () => overwritten(String.fromCharCode(text.charCodeAt(start) ^ (1 << random(8)))),
  ])();
}

function edits(random: Random, text: string, token: () => string): string {
  let result = text;
  for (let left = pick(random, [1, 1, 2, 5]); left > 0; left--) result = edit(random, result, token);
  return result;
}

export function mutateText(random: Random, text: string): string {
  return edits(random, text, () => pick(random, WORDS));
}

export function mutateBytes(random: Random, bytes: Uint8Array): Uint8Array {
  const token = (): string => Buffer.from(pick(random, BYTES), 'hex').toString('latin1');
  return Uint8Array.from(Buffer.from(edits(random, Buffer.from(bytes).toString('latin1'), token), 'latin1'));
}

/** Changes one place in a tree, so that the rest still gets past the schema. */
export function mutateValue(random: Random, value: unknown): unknown {
  if (typeof value === 'string' && random(3) > 0) return mutateText(random, value);
  if (typeof value !== 'object' || value === null || random(10) === 0) return pick(random, VALUES);
  const entries: [string, unknown][] = Object.entries(value);
  const at = random(entries.length);
  const [key, child] = entries[at] ?? ['extra', null];
  const count = pick(random, [0, 1, 1, 1, 1, 1, 1, 1, 2, 70]);
  const copies = new Array<unknown>(count).fill(mutateValue(random, child));
  const changed = entries.toSpliced(at, 1, ...copies.map((copy): [string, unknown] => [key, copy]));
  return Array.isArray(value) ? changed.map(([, item]) => item) : Object.fromEntries(changed);
}

export function mutateJson(random: Random, json: string): string {
  if (random(200) === 0) return json.replace(':', `:${'['.repeat(LONG_RUN)}${']'.repeat(LONG_RUN)},"was":`);
  return random(5) === 0 ? mutateText(random, json) : JSON.stringify(mutateValue(random, JSON.parse(json)));
}

/** The same bytes, as a network might deliver them. */
export function cut(random: Random, bytes: Uint8Array): Uint8Array[] {
  const ends = Array.from({ length: random(8) }, () => random(bytes.length + 1)).sort((a, b) => a - b);
  return [0, ...ends].map((start, index) => bytes.subarray(start, ends[index]));
}
