import { clipboard, Menu, type BrowserWindow, type ContextMenuParams, type MenuItemConstructorOptions } from 'electron';
import { isOpenable } from '../system/links';

type Item = MenuItemConstructorOptions;

function textItems({ isEditable, selectionText, editFlags }: ContextMenuParams): Item[] {
  if (!isEditable) return selectionText ? [{ role: 'copy' }] : [];
  return [
    { role: 'undo', enabled: editFlags.canUndo },
    { role: 'redo', enabled: editFlags.canRedo },
    { type: 'separator' },
    { role: 'cut', enabled: editFlags.canCut },
    { role: 'copy', enabled: editFlags.canCopy },
    { role: 'paste', enabled: editFlags.canPaste },
    { role: 'selectAll', label: 'Select all', enabled: editFlags.canSelectAll },
  ];
}

/** For right clicks that the page does not answer with a menu of its own. */
export function installContextMenu(window: BrowserWindow, openLink: (url: string) => void): void {
  const page = window.webContents;
  page.on('context-menu', (_event, params) => {
    const { dictionarySuggestions, linkURL, hasImageContents, x, y } = params;
    const link: Item[] = [
      { label: 'Open link', click: () => openLink(linkURL) },
      { label: 'Copy link', click: () => void clipboard.writeText(linkURL) },
    ];
    const groups: Item[][] = [
      dictionarySuggestions.map((word) => ({ label: word, click: () => page.replaceMisspelling(word) })),
      isOpenable(linkURL) ? link : [],
      hasImageContents ? [{ label: 'Copy image', click: () => page.copyImageAt(x, y) }] : [],
      textItems(params),
    ];
    const items = groups.flatMap((group): Item[] => (group.length > 0 ? [{ type: 'separator' }, ...group] : []));
    if (items.length > 0) Menu.buildFromTemplate(items.slice(1)).popup({ window });
  });
}
