import { useState, type ReactNode } from 'react';
import type { Preview } from '../../../shared-kernel/chat/chat-events';
import './media.css';

/** Larger than any camera's everyday picture. A few kilobytes can claim far more, and would exhaust the memory. */
export const MAX_IMAGE_PIXELS = 2 ** 27;
const MAX_THUMBNAIL_PIXELS = 2 ** 20;
/** The longer side of a frame. */
const FRAME_PX = 400;
const FRAME_RATIO = { tallest: 3 / 4, widest: 3, unknown: 4 / 3 };

interface PictureProps {
  src: string;
  alt: string;
  maxPixels: number;
  onClick?: () => void;
  onRefused?: (reason: 'undecodable' | 'too-large') => void;
}

/** Stays unpainted, and so undecoded, until its header has shown that it is of a sane size. */
export function Picture({ src, alt, maxPixels, onClick, onRefused }: PictureProps): ReactNode {
  const [approved, setApproved] = useState<string>();
  return (
    <img
      className="picture"
      src={src}
      alt={alt}
      decoding="async"
      draggable={false}
      hidden={approved !== src}
      onClick={onClick}
      onError={() => onRefused?.('undecodable')}
      onLoad={({ currentTarget: { naturalWidth, naturalHeight } }) =>
        naturalWidth * naturalHeight <= maxPixels ? setApproved(src) : onRefused?.('too-large')
      }
    />
  );
}

export function Thumbnail({ preview }: { preview: Preview }): ReactNode {
  if (!preview.thumbnail) return null;
  return <Picture src={`data:image/jpeg;base64,${preview.thumbnail}`} alt="" maxPixels={MAX_THUMBNAIL_PIXELS} />;
}

/** Its shape comes from the announce, so it is the same before, during and after the download. */
export function MediaFrame({ preview, children }: { preview: Preview | null; children?: ReactNode }): ReactNode {
  const ratio = preview ? preview.width / preview.height : FRAME_RATIO.unknown;
  const aspectRatio = Math.min(FRAME_RATIO.widest, Math.max(FRAME_RATIO.tallest, ratio));
  const small = preview !== null && preview.width < 200 && preview.height < 200;
  const width = FRAME_PX * Math.min(1, small ? FRAME_RATIO.tallest : aspectRatio);
  const style = { aspectRatio: small ? 2 : aspectRatio, '--picture-width': `${width}px` };
  return (
    <div className="media-frame" style={style} data-small={small || undefined}>
      {preview && <Thumbnail preview={preview} />}
      {children}
    </div>
  );
}
