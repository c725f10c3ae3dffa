import {
  app,
  Menu,
  nativeImage,
  nativeTheme,
  powerSaveBlocker,
  Tray,
  type BrowserWindow,
  type NativeImage,
} from 'electron';
import type { PageStatus } from '../../../shared-kernel/ipc/shell-contract';
import { showWindow } from '../window/main-window';

/** Windows has no numeric badge, only a small picture over the taskbar button. */
function unreadDot(): NativeImage {
  const side = 32;
  const pixels = Buffer.alloc(side * side * 4);
  for (let index = 0; index < side * side; index++) {
    const distance = Math.hypot((index % side) - 15.5, Math.floor(index / side) - 15.5);
    if (distance < 12) pixels.set([0x35, 0x35, 0xe0, 0xff], index * 4);
  }
  return nativeImage.createFromBitmap(pixels, { width: side, height: side, scaleFactor: 2 });
}

function toolTip({ unread, activeTransfers }: PageStatus): string {
  const transfers = `${activeTransfers} ${activeTransfers === 1 ? 'transfer' : 'transfers'}`;
  return ['Ferry', unread > 0 && `${unread} unread`, activeTransfers > 0 && transfers].filter(Boolean).join(' · ');
}

/**
 * Shows the page's status outside the page: in the tray, on the taskbar, in the theme, and by staying awake. The shell
 * owns one for the life of the window.
 */
export class StatusDisplay {
  /** No tray until the page has reported: a window that failed to start should close like any other. */
  status: PageStatus = { unread: 0, activeTransfers: 0, keepInTray: false, theme: 'system' };
  private tray?: Tray;
  private sleepBlocker?: number;

  constructor(
    private readonly window: BrowserWindow,
    private readonly trayIcon: string,
    private readonly quit: () => void,
  ) {}

  update(status: PageStatus): void {
    if (this.window.isDestroyed()) return;
    const before = this.status;
    this.status = status;
    if (status.theme !== before.theme) nativeTheme.themeSource = status.theme;
    if (status.progress !== before.progress) this.window.setProgressBar(status.progress ?? -1);
    if (status.unread !== before.unread) this.showUnread(status.unread);
    if (status.keepInTray !== before.keepInTray) {
      this.tray?.destroy();
      this.tray = status.keepInTray ? this.createTray() : undefined;
    }
    this.tray?.setToolTip(toolTip(status));
    this.stayAwake(status.activeTransfers > 0);
  }

  private showUnread(unread: number): void {
    if (process.platform === 'win32') this.window.setOverlayIcon(unread > 0 ? unreadDot() : null, `${unread} unread`);
    else app.setBadgeCount(unread);
  }

  private createTray(): Tray {
    const mac = process.platform === 'darwin';
    const icon = nativeImage.createFromPath(this.trayIcon);
    const tray = new Tray(mac ? icon.resize({ height: 18 }) : icon);
    const open = (): void => showWindow(this.window);
    tray.setContextMenu(
      Menu.buildFromTemplate([
        { label: 'Open Ferry', click: open },
        { type: 'separator' },
        { label: 'Quit Ferry', click: this.quit },
      ]),
    );
    // On macOS a click opens the menu.
    if (!mac) tray.on('click', open);
    return tray;
  }

  private stayAwake(wanted: boolean): void {
    if (wanted) this.sleepBlocker ??= powerSaveBlocker.start('prevent-app-suspension');
    else if (this.sleepBlocker !== undefined) {
      powerSaveBlocker.stop(this.sleepBlocker);
      this.sleepBlocker = undefined;
    }
  }
}
