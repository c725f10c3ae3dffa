import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { checkout } from './locations';
import { readManifest } from './manifest';

const PACKAGE_FOLDER = /^(?:.*\/)?node_modules\/(?:@[^/]+\/)?[^/]+/;

/** The licence of every package that one of these files belongs to. A bundle drops them, so they ship beside it. */
export function licenseNotices(sources: string[]): string {
  // A bundler marks its stand-ins for modules with a prefix; they hold none of the package's code.
  const files = sources.filter((source) => !source.startsWith('\0') && !source.startsWith('(disabled):'));
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  return [...folders]
    .sort()
    .map((folder) => notice(path.resolve(checkout, folder)))
    .join(`\n${'-'.repeat(80)}\n\n`);
}

function notice(folder: string): string {
  const { name, version, license = 'see below' } = readManifest(folder);
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((file) => file.isFile() && /^(licen[cs]e|copying|notice)/i.test(file.name))
    .map((file) => readFileSync(path.join(folder, file.name), 'utf8').trim());
  return `${[`${name} ${version} (${license})`, ...texts].join('\n\n')}\n`;
}
