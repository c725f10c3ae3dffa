import type { ReactNode } from 'react';
import { formatInvite } from '../../../shared-kernel/addresses/invite';
import { readInvite } from './read-invite';

export function DesktopLink({ invite }: { invite: string }): ReactNode {
  const parsed = readInvite(invite);
  if (!parsed) return null;
  return (
    <p className="hint">
      Have Ferry installed? <a href={formatInvite(parsed).replace(/^[^#]*/, 'ferry://join/')}>Use the desktop app</a>
    </p>
  );
}
