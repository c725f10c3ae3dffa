import { app, Menu, type MenuItemConstructorOptions } from 'electron';
import type { MenuCommand } from '../../../shared-kernel/ipc/shell-contract';

export interface MenuActions {
  command(command: MenuCommand): void;
  copyDiagnostics(): void;
  showLog(): void;
  quit(): void;
}

type Item = MenuItemConstructorOptions;

export function installAppMenu(actions: MenuActions): void {
  const mac = process.platform === 'darwin';
  const separator: Item = { type: 'separator' };
  const item = (label: string, accelerator: string, command: MenuCommand): Item => ({
    label,
    accelerator,
    click: () => actions.command(command),
  });
  const settings = item('Settings', 'CmdOrCtrl+,', 'settings');
  // Not the `quit` role, which would skip the warning about transfers.
  const quit: Item = { label: 'Quit Ferry', accelerator: 'CmdOrCtrl+Q', click: () => actions.quit() };
  const about: Item = { role: 'about', label: 'About Ferry' };
  const macMenu: Item = {
    label: 'Ferry',
    submenu: [
      about,
      separator,
      settings,
      separator,
      { role: 'services' },
      separator,
      { role: 'hide' },
      { role: 'hideOthers' },
      { role: 'unhide' },
      separator,
      quit,
    ],
  };

  const template: Item[] = [
    {
      label: '&File',
      submenu: [
        item('New room', 'CmdOrCtrl+N', 'new-room'),
        item('Join room', 'CmdOrCtrl+J', 'join-room'),
        item('Attach files', 'CmdOrCtrl+U', 'attach'),
        separator,
        ...(mac ? [] : [settings, separator]),
        { role: 'close', label: 'Close window' },
        ...(mac ? [] : [quit]),
      ],
    },
    { role: 'editMenu', label: '&Edit' },
    {
      label: '&View',
      submenu: [
        item('Search', 'CmdOrCtrl+F', 'search'),
        item('Transfers', 'CmdOrCtrl+Shift+T', 'transfers'),
        item('Next conversation', 'Alt+Down', 'next'),
        item('Previous conversation', 'Alt+Up', 'previous'),
        separator,
        { role: 'zoomIn', label: 'Zoom in' },
        // On most keyboards the plus sign needs Shift, and people leave that out.
        { role: 'zoomIn', accelerator: 'CmdOrCtrl+=', visible: false },
        { role: 'zoomOut', label: 'Zoom out' },
        { role: 'resetZoom', label: 'Actual size' },
        { role: 'togglefullscreen', label: 'Full screen' },
        separator,
        { role: 'reload' },
        { role: 'toggleDevTools', label: 'Developer tools', visible: !app.isPackaged, enabled: !app.isPackaged },
      ],
    },
    ...(mac ? [{ role: 'windowMenu' } as const] : []),
    {
      role: 'help',
      label: '&Help',
      submenu: [
        { label: 'Copy diagnostics', click: () => actions.copyDiagnostics() },
        { label: 'Show log file', click: () => actions.showLog() },
        ...(mac ? [] : [separator, about]),
      ],
    },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(mac ? [macMenu, ...template] : template));
}
