import type { ReactNode } from 'react';
import { describeProblem } from '../../../shared-kernel/errors/describe';
import { formatBytes } from '../../../shared-kernel/format-bytes';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import { summarize, type FileView } from '../../domains/ferry';
import { useFerry } from '../app/ferry-context';
import { CardFrame } from '../files/card-frame';
import { FileCard } from '../files/file-card';
import { FileIcon } from '../files/file-label';
import { SetCard } from '../files/set-card';
import { usePlace } from '../saving/use-place';
import { counted } from '../wording';

const LOST = 'Changed, moved or deleted on this computer. Ask the sender for a new code.';

interface ReceivedCardProps {
  /** The files of one transfer. */
  views: readonly FileView[];
  note?: string;
  /** More buttons. */
  children?: ReactNode;
}

export function ReceivedCard({ views: all, ...rest }: ReceivedCardProps): ReactNode {
  const { codes } = useFerry();
  // Nobody can be asked again for a file that came by a code, so a lost one must not get a Download button.
  const views = all.filter(({ status, attachment }) => status !== 'lost' || attachment.cameBy !== 'code');
  // Looking is also what brings the files back when their disk is.
  const place = usePlace(
    all.map(({ attachment }) => attachment),
    all.length > 0 && views.length === 0 ? 'lost' : 'offered',
  );
  const [first = all[0]] = views;
  if (!first) return null;
  const { name, size, messageId } = first.attachment;
  if (views.length === 0) {
    return (
      <CardFrame
        name={all.length === 1 ? displayFileName(name) : counted(all.length, 'file')}
        icon={<FileIcon name={name} />}
        status="lost"
        amount={all.length === 1 ? formatBytes(size) : ''}
        state={place?.problem ? describeProblem(place.problem) : LOST}
        buttons={rest.children}
      />
    );
  }
  const shape = codes.shapeOf(messageId);
  if (views.length === 1 && !shape) return <FileCard view={first} {...rest} />;
  const others = views.length > 1 ? ` and ${(views.length - 1).toLocaleString('en')} more` : '';
  const setName = shape?.name ? displayFileName(shape.name) : displayFileName(name) + others;
  return (
    <SetCard
      message={{ id: messageId, set: shape && { ...shape, count: views.length, size: summarize(views).size } }}
      name={setName}
      views={views}
      {...rest}
    />
  );
}
