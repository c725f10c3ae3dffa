import { createContext, type ReactElement } from 'react';
import { useProvided } from './ferry-context';

export type PanelName = 'members' | 'files' | 'transfers' | 'received';

export interface Navigation {
  openConversation: (conversationId: string, messageId?: string) => void;
  closeConversation: () => void;
  togglePanel: (panel: PanelName) => void;
  closePanel: () => void;
  /** Dialogs live at the top, so that one stays open when the list row that opened it scrolls away. */
  showDialog: (dialog: ReactElement) => void;
  closeDialog: () => void;
}

export const NavigationContext = createContext<Navigation | undefined>(undefined);

export function useNavigation(): Navigation {
  return useProvided(NavigationContext);
}
