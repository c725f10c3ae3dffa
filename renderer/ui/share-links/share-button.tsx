import { Link } from 'lucide-react';
import { type ReactNode } from 'react';
import type { Attachment } from '../../../shared-kernel/records';
import { useNavigation } from '../app/navigation';
import { CardButton } from '../files/card-frame';
import { ShareDialog } from './share-dialog';

export function ShareButton({ file }: { file: Attachment }): ReactNode {
  const navigation = useNavigation();
  return (
    <CardButton icon={Link} label="Share as link" onClick={() => navigation.showDialog(<ShareDialog file={file} />)} />
  );
}
