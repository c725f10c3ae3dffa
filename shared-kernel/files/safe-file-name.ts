const MAX_NAME_BYTES = 255;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])\s*(\.|$)/i;
/** Windows refuses the punctuation, and macOS the noncharacters. */
const ILLEGAL = /[<>:"/\\|?*\p{Noncharacter_Code_Point}]/gu;
/** Control characters, line separators, and the marks that change the direction of text. */
const DISGUISING = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;

/** A name as it was sent, but with anything that could hide its true extension made visible. */
export function displayFileName(name: string): string {
  return name.replace(DISGUISING, '\ufffd');
}

/** Shortens the stem until the name, with `suffix` before its extension, fits. */
function fit(name: string, suffix = ''): string {
  const [, stem = name, extension = ''] = /^(.+?)((?:\.tar)?\.[^.]{1,16})$/su.exec(name) ?? [];
  const encoder = new TextEncoder();
  const room = new Uint8Array(MAX_NAME_BYTES - encoder.encode(suffix + extension).length);
  const kept = stem.slice(0, encoder.encodeInto(stem, room).read);
  // Cutting `photo.exe-and-much-more` short must not give it an extension that the reader never saw.
  const cutBare = kept !== stem && !extension;
  return (cutBare ? kept.replaceAll('.', '_').replace(/ +$/, '') : kept) + suffix + extension;
}

/** One path segment that is legal on Windows, macOS and Linux, with its extension kept. */
export function safeFileName(name: string): string {
  const legal = name
    .normalize('NFC')
    .replace(DISGUISING, '_')
    .replace(ILLEGAL, '_')
    .replace(/(?<![. ])[. ]+$/, '')
    .replace(/^ +/, '');
  const short = fit(legal) || 'file';
  return RESERVED_ON_WINDOWS.test(short) ? fit(`_${short}`) : short;
}

/** `report (2).pdf` for the second `report.pdf`. */
export function numberedName(safeName: string, number: number): string {
  return number === 1 ? safeName : fit(safeName, ` (${number})`);
}

/** Equal for any two paths that some file system takes for one. */
function identity(path: readonly string[]): string {
  const visible = path.join('/').replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  return visible.normalize('NFD').toLowerCase().toUpperCase().normalize('NFD');
}

/** Gives the files and folders of one tree safe paths that don't collide, even where case is ignored. */
export class TreeNamer {
  private readonly taken = new Set<string>();
  private readonly lastNumber = new Map<string, number>();
  private readonly folders = new Map<string, string[]>();

  /** The same names give the same array each time. */
  folder(names: readonly string[]): string[] {
    const name = names.at(-1);
    if (name === undefined) return [];
    const key = JSON.stringify(names);
    const path = this.folders.get(key) ?? this.file(names.slice(0, -1), name);
    this.folders.set(key, path);
    return path;
  }

  /** A new path each time. */
  file(folder: readonly string[], name: string): string[] {
    const parent = this.folder(folder);
    const safe = safeFileName(name);
    let path = [...parent, safe];
    while (this.taken.has(identity(path))) {
      // Long names that differ only where the number goes count together, or each would retry all the others' numbers.
      const series = identity([...parent, numberedName(safe, Number.MAX_SAFE_INTEGER)]);
      const number = (this.lastNumber.get(series) ?? 1) + 1;
      this.lastNumber.set(series, number);
      path = [...parent, numberedName(safe, number)];
    }
    this.taken.add(identity(path));
    return path;
  }
}
