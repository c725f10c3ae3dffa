import { app, Notification } from 'electron';

const MAX_TEXT_LENGTH = 300;

function clip(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH).replace(/\p{Cs}$/u, '')}…` : text;
}

/** Notification servers on Linux read the body as markup, links and images included. */
function asPlainText(body: string): string {
  if (process.platform !== 'linux') return body;
  return body.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** The system's notifications. The shell owns one for the life of the window. */
export class Notifications {
  /** Also keeps each from being collected, which would lose its click. */
  private readonly shown = new Map<string, Notification>();

  constructor(private readonly icon: string) {
    // Windows drops the notifications of an app whose id is not that of an installed shortcut.
    if (process.platform === 'win32') app.setAppUserModelId(app.isPackaged ? 'app.ferry.desktop' : process.execPath);
  }

  /** Replaces the last one with the same key, so that a busy room does not fill the screen. */
  show(key: string, { title, body }: { title: string; body: string }, onClick: () => void): void {
    if (!Notification.isSupported()) return;
    this.shown.get(key)?.close();
    const notification = new Notification({
      title: clip(title),
      body: asPlainText(clip(body)),
      // macOS shows the app's icon by itself.
      icon: process.platform === 'darwin' ? undefined : this.icon,
    });
    notification.on('click', onClick);
    this.shown.set(key, notification);
    notification.show();
  }

  clear(): void {
    for (const notification of this.shown.values()) notification.close();
    this.shown.clear();
  }
}
