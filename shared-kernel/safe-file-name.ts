const MAX_NAME_BYTES = 255;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)/i;
/** Control characters, line separators, and the marks that change the direction of text. */
const DISGUISING = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;

/** A name as it was sent, but with anything that could hide its true extension made visible. */
export function displayFileName(name: string): string {
  return name.replace(DISGUISING, '\ufffd');
}

function withSuffix(name: string, suffix: string): string {
  const [, stem = name, extension = ''] = /^(.+?)((?:\.tar)?\.[^.]{1,16})$/su.exec(name) ?? [];
  const encoder = new TextEncoder();
  const room = new Uint8Array(MAX_NAME_BYTES - encoder.encode(suffix + extension).length);
  return (stem.slice(0, encoder.encodeInto(stem, room).read) + suffix + extension).replace(/[. ]+$/, '');
}

/** One path segment that is legal on Windows, macOS and Linux, with its extension kept. */
export function safeFileName(name: string): string {
  const legal = name
    .normalize('NFC')
    .replace(DISGUISING, '_')
    .replace(/[<>:"/\\|?*]/g, '_')
    .replace(/^ +|[. ]+$/g, '');
  return withSuffix(RESERVED_ON_WINDOWS.test(legal) ? `_${legal}` : legal, '') || 'file';
}

/** `report (2).pdf` for the second `report.pdf`. */
export function numberedName(safeName: string, number: number): string {
  return number === 1 ? safeName : withSuffix(safeName, ` (${number})`);
}

/** Gives the files and folders of one tree safe paths that don't collide, even where case is ignored. */
export class TreeNamer {
  private readonly taken = new Set<string>();
  private readonly nextNumber = new Map<string, number>();
  private readonly folders = new Map<string, string[]>();

  folder(names: readonly string[]): string[] {
    const name = names.at(-1);
    if (name === undefined) return [];
    const key = JSON.stringify(names);
    const path = this.folders.get(key) ?? this.file(names.slice(0, -1), name);
    this.folders.set(key, path);
    return path;
  }

  file(folder: readonly string[], name: string): string[] {
    const parent = this.folder(folder);
    const safe = safeFileName(name);
    const keyOf = (segment: string): string => [...parent, segment].join('/').toUpperCase();
    let number = this.nextNumber.get(keyOf(safe)) ?? 1;
    while (this.taken.has(keyOf(numberedName(safe, number)))) number++;
    this.nextNumber.set(keyOf(safe), number + 1);
    this.taken.add(keyOf(numberedName(safe, number)));
    return [...parent, numberedName(safe, number)];
  }
}
