import { Link } from 'lucide-react';
import { use, type ReactNode } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import { NavigationContext } from '../app/navigation';
import { CardButton } from '../files/card-frame';
import { ShareDialog } from './share-dialog';

/** Absent on the page that a guest sees, which has no dialogs. */
export function ShareButton({ file }: { file: Attachment }): ReactNode {
  const navigation = use(NavigationContext);
  if (!navigation) return null;
  return (
    <CardButton icon={Link} label="Share as link" onClick={() => navigation.showDialog(<ShareDialog file={file} />)} />
  );
}
