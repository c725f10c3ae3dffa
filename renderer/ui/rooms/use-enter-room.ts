import { useFerry, useShell } from '../app/ferry-context';
import { useNavigation } from '../app/navigation';

/** Opens a room once it has been made or joined. */
export function useEnterRoom(): (entering: Promise<string>) => Promise<void> {
  const { settings$ } = useFerry();
  const shell = useShell();
  const { openConversation } = useNavigation();
  return async (entering) => {
    openConversation(await entering);
    // The first moment at which a browser's question about notifications makes sense.
    if (!settings$.value.notifications) return;
    shell.enableNotifications().catch((error: unknown) => shell.log('Could not enable notifications', error));
  };
}
