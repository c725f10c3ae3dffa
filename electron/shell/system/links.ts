import { app, shell } from 'electron';
import { ReplaySubject, type Observable } from 'rxjs';
import { FerryError } from '../../../shared-kernel/errors/ferry-error';

/** Any other scheme hands a stranger's text to some program on this computer. */
export function isOpenable(url: string): boolean {
  return ['http:', 'https:', 'mailto:'].includes(URL.parse(url)?.protocol ?? '');
}

export async function openLink(url: string): Promise<void> {
  if (!isOpenable(url)) throw new FerryError('unsafe-link');
  await shell.openExternal(new URL(url).href);
}

export function linkIn(argv: readonly string[]): string | undefined {
  return argv.find((argument) => /^ferry:\/\//i.test(argument));
}

/** A run from source must not take the links away from an installed Ferry. */
export function claimInviteLinks(): void {
  if (app.isPackaged) app.setAsDefaultProtocolClient('ferry');
}

/** macOS sends links as events, and the one that starts the app comes before `ready`: call this before then. */
export function openedLinks(): Observable<string> {
  const links$ = new ReplaySubject<string>(1);
  app.on('open-url', (event, url) => {
    event.preventDefault();
    links$.next(url);
  });
  return links$;
}
