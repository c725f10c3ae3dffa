import { sniff } from '../../shared-kernel/files/inline-type';
import { safeFileName } from '../../shared-kernel/files/safe-file-name';

/** Programs, scripts, installers, shortcuts and disk images: what some system runs or mounts when it is opened. */
const RUNNABLE = new Set(
  [
    'exe com scr pif cpl dll ocx sys drv bat cmd ps1 psm1 psd1 ps1xml psc1 vb vbs vbe js jse ws wsf wsh wsc sct hta',
    'msi msp mst msu msc msix msixbundle appx appxbundle appinstaller application appref-ms gadget xbap diagcab cab',
    'lnk url scf inf reg chm hlp rdp theme themepack library-ms search-ms settingcontent-ms iso img vhd vhdx',
    'docm dotm xlsm xltm xlam xll pptm potm ppam ppsm one ade adp mde accde iqy slk',
    'app command tool terminal action workflow scpt applescript pkg mpkg dmg mobileconfig webloc inetloc fileloc macho',
    'sh bash zsh csh ksh fish run bin elf so desktop appimage deb rpm snap flatpak flatpakref',
    'jar jnlp class apk py pyw pyc pyz pl rb php tcl ahk au3',
  ].flatMap((line) => line.split(' ')),
);

/** Linux desktops go by these first lines, whatever the file is called. */
const SCRIPT_START = /^#!|(?:^|\n)\[Desktop Entry\]/;

/** Whether opening a file with this name and these first bytes could run code of the sender's choosing. */
export async function isProgram(name: string, start: Uint8Array): Promise<boolean> {
  const extension = /\.([^.]+)$/.exec(safeFileName(name).toLowerCase())?.[1] ?? '';
  if (RUNNABLE.has(extension)) return true;
  const { format } = await sniff(start);
  return format ? RUNNABLE.has(format) : SCRIPT_START.test(new TextDecoder().decode(start));
}
