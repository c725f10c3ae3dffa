import { app, session } from 'electron';

/** Call before the app is ready. */
export function restrictWebContents(pageUrl: string): void {
  // Behind mDNS names, the direct lane would not know where ICE had reached a peer.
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
    // Unless its check for `media` passes, WebRTC uses only the default route, and so misses a peer on any other
    // network. Opening a camera or microphone is a request, and stays denied.
    defaultSession.setPermissionCheckHandler((_contents, permission) => ['fullscreen', 'media'].includes(permission));
    defaultSession.on('will-download', (event) => event.preventDefault());
  });
}
