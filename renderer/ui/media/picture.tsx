import { useState, type ReactNode } from 'react';
import type { Preview } from '../../../shared-kernel/chat/chat-events';
import './media.css';

/** Larger than any camera's everyday picture. A few kilobytes can claim far more, and would exhaust the memory. */
export const MAX_IMAGE_PIXELS = 2 ** 27;
/** How many photos of a large set the timeline shows. The viewer has them all. */
export const MAX_TILES = 12;
const MAX_THUMBNAIL_PIXELS = 2 ** 20;
/** The narrowest still has room for a name and its buttons. */
const FRAME_PX = { longest: 400, narrowest: 300, lowest: 132 };
const UNKNOWN_SHAPE = { width: 400, height: 300 };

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

interface MediaFrameProps {
  preview: Preview | null;
  /** The grid then gives it its shape. */
  inGrid?: boolean;
  children?: ReactNode;
}

/** Its shape comes from the announce, so it is the same before, during and after the download. */
export function MediaFrame({ preview, inGrid, children }: MediaFrameProps): ReactNode {
  const { width, height } = preview ?? UNKNOWN_SHAPE;
  // A small picture is enlarged to fill the narrowest frame, unless that would more than double it.
  const filling = width >= FRAME_PX.narrowest / 2 ? Math.max(1, FRAME_PX.narrowest / width) : 1;
  const scale = Math.min(filling, FRAME_PX.longest / Math.max(width, height));
  const frameWidth = Math.max(FRAME_PX.narrowest, width * scale);
  const style = {
    aspectRatio: frameWidth / Math.max(FRAME_PX.lowest, height * scale),
    '--frame-width': `${frameWidth}px`,
    '--picture-share': `${(100 * width * scale) / frameWidth}%`,
  };
  return (
    <div className="media-frame" style={inGrid ? undefined : style}>
      {preview && <Thumbnail preview={preview} />}
      {children}
    </div>
  );
}
