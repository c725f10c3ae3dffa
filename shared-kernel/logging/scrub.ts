/** In order. Each errs towards removing too much: a log is for pasting into a public bug report. */
const PRIVATE: readonly [RegExp, string][] = [
  [/“.*”|".*"|(?<!\p{L})'.*'|`.*`/gu, '<text>'],
  [/\b[a-z][a-z0-9+.-]{0,30}:\/\/\S*/gi, '<link>'],
  // A path can hold spaces, so nothing tells where it ends but the end of the line.
  [/(?<![\p{L}\d>])(?:~?\/[^\s/]|[a-z]:[\\/]|\\\\).*/giu, '<path>'],
  [/\b(?:server|direct-messages)[\\/]\S*/g, '<path>'],
  [/(?<![\w:])(?:[0-9a-f]{0,4}:){2,7}[0-9a-f.]*(?:%\w+)?/gi, '<address>'],
  [/\b\d{1,3}(?:\.\d{1,3}){3}\b/g, '<address>'],
  [/(?<![\p{L}\d_@.-])[\p{L}\d_@.-]+\.\p{L}[\p{L}\d]+/gu, '<name>'],
  [/[0-9a-f]{16,}/gi, '<id>'],
  [/[\w+/=-]{32,}/g, '<id>'],
];

/** One line, without quoted text, links, paths, addresses, host and file names, keys and ids. */
export function scrub(text: string): string {
  const line = text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
  return PRIVATE.reduce((rest, [pattern, label]) => rest.replace(pattern, label), line);
}
