import type { ReactNode } from 'react';
import { Dialog } from '../controls/dialog';
import { OpenedLink } from './opened-link';

export function OpenLinkDialog({ text }: { text: string }): ReactNode {
  return (
    <Dialog title="Shared file">
      <div className="dialog-body stack">
        <OpenedLink text={text} />
      </div>
    </Dialog>
  );
}
