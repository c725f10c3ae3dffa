import type { Shell } from '../../../shell/shell';

export async function enableNotifications(): Promise<boolean> {
  return 'Notification' in globalThis && (await Notification.requestPermission()) === 'granted';
}

/** Phones show notifications only through a service worker, which then hears the click in place of `onClick`. */
export async function showNotification(
  { conversationId, title, body }: Parameters<Shell['notify']>[0],
  registration: ServiceWorkerRegistration | undefined,
  onClick: () => void,
): Promise<void> {
  if (!('Notification' in globalThis) || Notification.permission !== 'granted') return;
  const options = { body, tag: conversationId, renotify: true };
  if (registration?.active) return registration.showNotification(title, options);
  const notification = new Notification(title, options);
  notification.onclick = () => {
    notification.close();
    window.focus();
    onClick();
  };
}
