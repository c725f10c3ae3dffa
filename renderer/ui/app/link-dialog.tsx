import type { ReactNode } from 'react';
import type { OpenedLink } from '../../../shared-kernel/opened-link';
import { Dialog } from '../controls/dialog';
import { Notice } from '../controls/notice';
import { JoinDialog } from '../rooms/join-dialog';

/** The dialog for a link that was opened in Ferry. None of them contacts anyone until the person says so. */
export function LinkDialog({ type, link }: OpenedLink): ReactNode {
  if (type === 'invite') return <JoinDialog invite={link} />;
  return (
    <Dialog title="Open a link">
      <div className="dialog-body">
        <Notice tone="error">Ferry can’t read this link. It may be cut short, or from a newer version.</Notice>
      </div>
    </Dialog>
  );
}
