import { Image } from 'lucide-react';
import type { ReactNode } from 'react';
import { displayFileName } from '../../../shared-kernel/files/safe-file-name';
import type { FileView } from '../../domains/ferry';
import { useNavigation } from '../app/navigation';
import { Lightbox } from './lightbox';
import './photo-grid.css';
import { MAX_IMAGE_PIXELS, MAX_TILES, Picture, Thumbnail } from './picture';
import { useInlineSource } from './use-inline-source';

const SHOWN_TYPES = /^image\/(jpeg|png|gif|webp|avif|bmp)$/;
/** Each row's tiles share these equally, whether there are two, three or four of them. */
const COLUMNS = 12;

/** By its name. Its bytes decide whether it is then shown. */
export function isPhoto({ mimeType }: { mimeType: string }): boolean {
  return SHOWN_TYPES.test(mimeType);
}

/** How many tiles share each tile's row, so that every row is full. The wider tiles come first. */
export function rowLengths(count: number, longest: number): number[] {
  const rows = Math.ceil(count / longest);
  return Array.from({ length: rows }, (_, row) => Math.floor((count + row) / rows)).flatMap((length) =>
    Array<number>(length).fill(length),
  );
}

export function PhotoGrid({ longestRow, children }: { longestRow: number; children: ReactNode[] }): ReactNode {
  return (
    <div className="photo-grid">
      {rowLengths(children.length, longestRow).map((length, index) => (
        <div key={index} style={{ gridColumn: `span ${COLUMNS / length}` }}>
          {children[index]}
        </div>
      ))}
    </div>
  );
}

function Tile({ view: { attachment: file, status }, more }: { view: FileView; more: number }): ReactNode {
  const { showDialog } = useNavigation();
  const [source, refuse] = useInlineSource(file, status === 'complete');
  const name = displayFileName(file.name);
  const enlarge = (): void => showDialog(<Lightbox first={file} />);
  return (
    <div className="media-frame" onClick={enlarge}>
      <Image />
      {file.preview && <Thumbnail preview={file.preview} />}
      {source?.kind === 'image' && (
        <Picture src={source.url} alt={name} maxPixels={MAX_IMAGE_PIXELS} onRefused={() => refuse()} />
      )}
      {more > 0 && <span className="photo-more">+{more.toLocaleString('en')}</span>}
      <button className="media-enlarge" aria-label="View larger" aria-description={name} />
    </div>
  );
}

/** The first photos of a set that is mostly photos, once there is something to see of them. */
export function setPhotos(views: readonly FileView[]): ReactNode {
  const photos = views.filter(({ attachment }) => isPhoto(attachment));
  const shown = photos.slice(0, MAX_TILES);
  const isVisible = ({ attachment, status }: FileView): boolean => !!attachment.preview || status === 'complete';
  if (photos.length < Math.max(2, views.length / 2) || !shown.some(isVisible)) return undefined;
  return (
    <PhotoGrid longestRow={4}>
      {shown.map((view, index) => (
        <Tile key={view.attachment.id} view={view} more={index === MAX_TILES - 1 ? photos.length - MAX_TILES : 0} />
      ))}
    </PhotoGrid>
  );
}
