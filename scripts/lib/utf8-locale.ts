/**
 * The variables that give a Linux process a UTF-8 locale, if it lacks one. Without it, Chromium silently drops every
 * picked file whose path is not ASCII, and it reads the locale before any of the app's code runs.
 */
export function utf8Locale({ LC_ALL, LC_CTYPE, LANG }: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  if (process.platform !== 'linux' || /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '')) return {};
  return LC_ALL ? { LC_ALL: 'C.UTF-8' } : { LC_CTYPE: 'C.UTF-8' };
}
