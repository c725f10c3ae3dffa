import type { ElectronApplication, JSHandle } from '@playwright/test';
import type { Desktop } from './desktop';
import { Person } from './person';

interface Call {
  name: string;
  args: unknown[];
}

interface Stand {
  calls: Call[];
  /** The next answer of each kind of dialog. Without one, the dialog is cancelled. */
  answers: Record<string, string | undefined>;
  /** The last of each that was shown. */
  shown: { notification?: Electron.Notification; trayMenu?: Electron.Menu; contextMenu?: Electron.Menu };
}

/** Plays the person at what Playwright can't reach, such as dialogs and menus, and notes what the system is asked. */
export class Native {
  private constructor(
    private readonly app: ElectronApplication,
    private readonly stand: JSHandle<Stand>,
  ) {}

  static async of(app: ElectronApplication): Promise<Native> {
    const stand = await app.evaluateHandle((electron) => {
      const { BrowserWindow, dialog, Menu, Notification, powerSaveBlocker, shell, Tray } = electron;
      const stand: Stand = { calls: [], answers: {}, shown: {} };
      const note = (name: string, ...args: unknown[]) => void stand.calls.push({ name, args });
      const ask = (name: string, options: unknown) => {
        note(name, options);
        const answer = stand.answers[name];
        delete stand.answers[name];
        return answer;
      };

      Object.assign(dialog, {
        async showSaveDialog(_window: unknown, options: unknown) {
          const filePath = ask('save', options);
          return { canceled: !filePath, filePath: filePath ?? '' };
        },
        async showOpenDialog(_window: unknown, options: unknown) {
          const folder = ask('folder', options);
          return { canceled: !folder, filePaths: folder ? [folder] : [] };
        },
        async showMessageBox(_window: unknown, { message, buttons, cancelId }: Electron.MessageBoxOptions) {
          const button = ask('question', message);
          return { response: button ? buttons?.indexOf(button) : cancelId };
        },
      });
      // These would start other programs.
      for (const name of ['openPath', 'openExternal', 'showItemInFolder']) {
        Object.assign(shell, { [name]: async (target: string) => note(name, target) });
      }
      Notification.isSupported = () => true;
      Notification.prototype.show = function () {
        stand.shown.notification = this;
        note('notification', { title: this.title, body: this.body });
      };
      Menu.prototype.popup = function () {
        stand.shown.contextMenu = this;
        note('contextMenu', this.items.map(({ label }) => label).filter(Boolean));
      };

      // These still take effect.
      const { setContextMenu } = Tray.prototype;
      Tray.prototype.setContextMenu = function (menu) {
        stand.shown.trayMenu = menu ?? undefined;
        setContextMenu.call(this, menu);
      };
      const watched: [object, string][] = [
        [BrowserWindow.prototype, 'setProgressBar'],
        [electron.app, 'setBadgeCount'],
        [Tray.prototype, 'setToolTip'],
        [powerSaveBlocker, 'start'],
        [powerSaveBlocker, 'stop'],
      ];
      for (const [owner, name] of watched) {
        const original = Reflect.get(owner, name);
        Reflect.set(owner, name, function (this: unknown, ...args: unknown[]) {
          note(name, ...args);
          return original.apply(this, args);
        });
      }
      return stand;
    });
    return new Native(app, stand);
  }

  /** A path for the next `save` or `folder` dialog, or a button for the next `question`. */
  answer(dialog: 'save' | 'folder' | 'question', answer: string): Promise<void> {
    return this.stand.evaluate(({ answers }, [key, value]) => void (answers[key] = value), [dialog, answer] as const);
  }

  /** The first argument of each such call so far. */
  calls(name: string): Promise<unknown[]> {
    return this.stand.evaluate(
      ({ calls }, wanted) => calls.filter((call) => call.name === wanted).map(({ args }) => args[0]),
      name,
    );
  }

  async last(name: string): Promise<unknown> {
    return (await this.calls(name)).at(-1);
  }

  choose(menu: 'appMenu' | 'trayMenu' | 'contextMenu', label: string): Promise<void> {
    return this.app.evaluate(
      ({ Menu }, [{ shown }, name, wanted]) => {
        const items = (name === 'appMenu' ? Menu.getApplicationMenu() : shown[name])?.items ?? [];
        const item = items.flatMap((top) => top.submenu?.items ?? top).find((one) => one.label === wanted);
        if (!item) throw new Error(`The ${name} has no "${wanted}"`);
        // Later, so that an item that quits does not cut off this call's reply.
        setImmediate(() => item.click());
      },
      [this.stand, menu, label] as const,
    );
  }

  /** Playwright's own key presses stop at the page, and never reach the menu's shortcuts. */
  shortcut(keyCode: string, ...modifiers: ('primary' | 'shift' | 'alt')[]): Promise<void> {
    const primary = process.platform === 'darwin' ? 'meta' : 'control';
    const event = { keyCode, modifiers: modifiers.map((key) => (key === 'primary' ? primary : key)) };
    return this.app.evaluate(({ BrowserWindow }, keys) => {
      const page = BrowserWindow.getAllWindows()[0]?.webContents;
      for (const type of ['keyDown', 'keyUp'] as const) page?.sendInputEvent({ type, ...keys });
    }, event);
  }

  clickNotification(): Promise<void> {
    return this.stand.evaluate(({ shown }) => void shown.notification?.emit('click'));
  }

  closeWindow(): Promise<void> {
    return this.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.close());
  }

  isWindowVisible(): Promise<boolean | undefined> {
    return this.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]?.isVisible());
  }

  clipboard(): Promise<string> {
    return this.app.evaluate(({ clipboard }) => clipboard.readText());
  }
}

export async function desktopPerson(name: string, desktop: Desktop): Promise<[Person<Desktop>, Native]> {
  return [await Person.named(name, desktop), await Native.of(desktop.app)];
}
