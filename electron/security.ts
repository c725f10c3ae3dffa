import { app, session } from 'electron';

/** Call before the app is ready. */
export function restrictWebContents(pageUrl: string): void {
  // With every permission denied, Chromium would hide local addresses behind mDNS names, and the direct lane would
  // not know where ICE had reached a peer.
  const disabled = [app.commandLine.getSwitchValue('disable-features'), 'WebRtcHideLocalIpsWithMdns'];
  app.commandLine.appendSwitch('disable-features', disabled.filter(Boolean).join(','));

  app.on('web-contents-created', (_event, contents) => {
    // Reloading is the only navigation that there is.
    contents.on('will-frame-navigate', (event) => event.url !== pageUrl && event.preventDefault());
    contents.on('will-attach-webview', (event) => event.preventDefault());
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  });

  void app.whenReady().then(() => {
    const { defaultSession } = session;
    // A video's own full-screen button is the one thing that needs asking for.
    defaultSession.setPermissionRequestHandler((_contents, permission, answer) => answer(permission === 'fullscreen'));
    defaultSession.setPermissionCheckHandler((_contents, permission) => permission === 'fullscreen');
    defaultSession.on('will-download', (event) => event.preventDefault());
  });
}
