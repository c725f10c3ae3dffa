import { useMemo, type ReactNode } from 'react';
import { encode } from 'uqr';

/** The most bytes that a QR code holds, at its lowest level of error correction. */
const CAPACITY = 2953;
const QUIET_ZONE = 4;
const MIN_PIXELS = 180;
const PIXELS_PER_MODULE = 3;

function drawing(text: string): { size: number; path: string } | undefined {
  if (new TextEncoder().encode(text).length > CAPACITY) return undefined;
  const { size, data } = encode(text, { ecc: 'L', boostEcc: true, border: QUIET_ZONE });
  return { size, path: data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ''))).join('') };
}

/** Dark on light in either theme, since not every scanner reads the reverse. Text that is too long draws nothing. */
export function QrCode({ text, label }: { text: string; label: string }): ReactNode {
  const code = useMemo(() => drawing(text), [text]);
  if (!code) return null;
  const { size, path } = code;
  return (
    <svg
      role="img"
      aria-label={label}
      viewBox={`0 0 ${size} ${size}`}
      width={Math.max(MIN_PIXELS, size * PIXELS_PER_MODULE)}
      shapeRendering="crispEdges"
      style={{ flex: 'none', alignSelf: 'center', maxWidth: '100%', borderRadius: 'var(--radius)' }}
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={path} fill="#000" />
    </svg>
  );
}
