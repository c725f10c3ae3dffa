import type { ReactNode } from 'react';
import { isCodeLink } from '../../../shared-kernel/dgdtp/transfer-code';
import type { OpenedLink } from '../../../shared-kernel/opened-link';
import { ReceiveDialog } from '../codes/receive-dialog';
import { Dialog } from '../controls/dialog';
import { Notice } from '../controls/notice';
import { JoinDialog } from '../rooms/join-dialog';

/** The dialog for a link that was opened in Ferry. None of them contacts another server until the person says so. */
export function LinkDialog({ type, link }: OpenedLink): ReactNode {
  if (type === 'invite') return <JoinDialog invite={link} />;
  if (isCodeLink(link)) return <ReceiveDialog link={link} />;
  return (
    <Dialog title="Open a link">
      <div className="dialog-body">
        <Notice tone="error">Ferry can’t read this link. It may be cut short, or from a newer version.</Notice>
      </div>
    </Dialog>
  );
}
