import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Menu, MenuItem, MenuTrigger, Popover, Pressable, type MenuTriggerProps } from 'react-aria-components';
import { IconButton } from './button';

export interface Action {
  label: string;
  icon: LucideIcon;
  danger?: boolean;
  run: () => void;
}

interface MenuButtonProps extends Pick<MenuTriggerProps, 'isOpen' | 'onOpenChange'> {
  label: string;
  icon: LucideIcon;
  actions: readonly (Action | false | undefined)[];
}

export function MenuButton({ label, icon, actions, ...trigger }: MenuButtonProps): ReactNode {
  return (
    <MenuTrigger {...trigger}>
      <Pressable>
        <IconButton icon={icon} label={label} />
      </Pressable>
      <Popover className="popover" placement="bottom end" offset={4}>
        <Menu className="menu">
          {actions
            .filter((action) => !!action)
            .map(({ label, icon: Icon, danger, run }) => (
              <MenuItem key={label} className="menu-item" textValue={label} data-danger={danger} onAction={run}>
                <Icon />
                {label}
              </MenuItem>
            ))}
        </Menu>
      </Popover>
    </MenuTrigger>
  );
}
