import type { CSSProperties, ReactNode } from 'react';

const graphemes = new Intl.Segmenter();

function initials(name: string): string {
  const words = name.split(/\s+/, 2).filter((word, index) => index === 0 || /^\p{Lu}/u.test(word));
  return words.map((word) => graphemes.segment(word).containing(0)?.segment.toUpperCase() ?? '').join('');
}

/** The colour comes from the id, not the name, so that two people with one name look different. */
export function hueOf(id: string): CSSProperties {
  return { '--hue': parseInt(id.slice(0, 4), 16) % 360 } as CSSProperties;
}

interface AvatarProps {
  id: string;
  name: string;
  room?: boolean;
  online?: boolean;
}

export function Avatar({ id, name, room, online }: AvatarProps): ReactNode {
  return (
    <span
      className="avatar"
      aria-hidden
      style={hueOf(id)}
      data-initials={initials(name)}
      data-room={room || undefined}
      data-online={online || undefined}
    />
  );
}
