import { chmod, cp, mkdir, rename, symlink, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { capture } from '../lib/commands';
import { inCheckout } from '../lib/locations';
import { findProgram } from '../lib/programs';
import { AUTHOR, type Edition } from './edition';

const DEPENDS = [
  ...['libgtk-3-0', 'libasound2'].map((name) => `${name}t64 | ${name}`),
  ...['libnss3', 'libgbm1', 'xdg-utils'],
];

/**
 * Turns the unpacked app into an archive and a .deb, with the system's own tar and dpkg-deb: for these formats
 * electron-builder downloads tools at build time. The unpacked folder is used up.
 */
export async function packForLinux(unpacked: string, edition: Edition, output: string): Promise<void> {
  const { name, version, isRelease } = edition;
  const root = path.join(path.dirname(unpacked), 'debian-root');
  await mkdir(path.join(root, 'opt'), { recursive: true });
  await rename(unpacked, path.join(root, 'opt', name));
  await addLauncher(path.join(root, 'opt', name, name));
  await addDesktopIntegration(root, edition);
  // Whatever the builder's umask, every user must be able to run the result, and none to change it.
  await capture(['chmod', '-R', 'u+w,go-w,a+rX', root]);

  const archive = path.join(output, `${name}-${version}-linux-${process.arch}.tar.gz`);
  const gzip = `--use-compress-program=gzip -${isRelease ? 9 : 1}`;
  await capture(['tar', '--create', gzip, '--owner=0', '--group=0', '--file', archive, '-C', `${root}/opt`, name]);

  if (!findProgram('dpkg-deb')) return console.log('dpkg-deb is not installed, so there is no .deb.');
  // Chromium's sandbox uses this helper where the system denies it user namespaces.
  await chmod(path.join(root, 'opt', name, 'chrome-sandbox'), 0o4755);
  await addControlFile(root, edition);
  const compression = isRelease ? ['-Zxz'] : ['-Zgzip', '-z1'];
  await capture(['dpkg-deb', '--root-owner-group', ...compression, '--build', root, output]);
}

/** Takes the program's name. The locale is read before any of the app's code runs, so only a launcher can set it. */
async function addLauncher(program: string): Promise<void> {
  await rename(program, `${program}-bin`);
  await writeLines(program, [
    '#!/bin/sh',
    '# In any other locale, Chromium ignores picked files whose path is not ASCII.',
    '[ "$(locale charmap 2>/dev/null)" = UTF-8 ] || export LC_ALL=C.UTF-8',
    'exec "$(readlink -f "$0")-bin" "$@"',
  ]);
  await chmod(program, 0o755);
}

async function addDesktopIntegration(root: string, { name, title, description }: Edition): Promise<void> {
  const share = path.join(root, 'usr/share');
  await cp(inCheckout('renderer/public/icon.png'), `${share}/icons/hicolor/512x512/apps/${name}.png`);
  await cp(inCheckout('renderer/public/icon.svg'), `${share}/icons/hicolor/scalable/apps/${name}.svg`);
  await cp(inCheckout('LICENSE'), `${share}/doc/${name}/copyright`);
  await mkdir(path.join(root, 'usr/bin'));
  await symlink(`/opt/${name}/${name}`, path.join(root, 'usr/bin', name));
  await writeLines(`${share}/applications/${name}.desktop`, [
    '[Desktop Entry]',
    'Type=Application',
    `Name=${title}`,
    `Comment=${description}`,
    `Exec=/opt/${name}/${name} %U`,
    `Icon=${name}`,
    `StartupWMClass=${name}`,
    'Categories=Network;InstantMessaging;FileTransfer;',
    'MimeType=x-scheme-handler/ferry;',
  ]);
}

async function addControlFile(root: string, { name, title, version, description }: Edition): Promise<void> {
  const kibibytes = Number.parseInt(await capture(['du', '-sk', root]), 10);
  await writeLines(path.join(root, 'DEBIAN/control'), [
    `Package: ${name}`,
    // To dpkg, only a tilde sorts a pre-release before its release.
    `Version: ${version.replace('-', '~')}`,
    `Architecture: ${process.arch === 'x64' ? 'amd64' : process.arch}`,
    `Maintainer: ${AUTHOR}`,
    'Section: net',
    'Priority: optional',
    `Installed-Size: ${kibibytes}`,
    `Depends: ${DEPENDS.join(', ')}`,
    'Recommends: libnotify4, libsecret-1-0',
    `Description: ${title}`,
    ` ${description}.`,
  ]);
  await chmod(path.join(root, 'DEBIAN'), 0o755);
}

async function writeLines(file: string, lines: string[]): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, `${lines.join('\n')}\n`);
}
