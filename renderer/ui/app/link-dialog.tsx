import type { ReactNode } from 'react';
import { isShareLink } from '../../../shared-kernel/description/description-text';
import { isCodeLink } from '../../../shared-kernel/dgdtp/transfer-code';
import type { OpenedLink } from '../../../shared-kernel/addresses/opened-link';
import { ReceiveDialog } from '../codes/receive-dialog';
import { Dialog } from '../controls/dialog';
import { Notice } from '../controls/notice';
import { JoinDialog } from '../rooms/join-dialog';
import { OpenLinkDialog } from '../share-links/open-link-dialog';

/** The dialog for a link that was opened in Ferry. None joins or downloads anything until the person says so. */
export function LinkDialog({ type, link }: OpenedLink): ReactNode {
  if (type === 'invite') return <JoinDialog invite={link} />;
  if (isShareLink(link)) return <OpenLinkDialog text={link} />;
  if (isCodeLink(link)) return <ReceiveDialog link={link} />;
  return (
    <Dialog title="Open a link">
      <div className="dialog-body">
        <Notice tone="error">Ferry can’t read this link. It may be cut short, or from a newer version.</Notice>
      </div>
    </Dialog>
  );
}
