import type { ReactNode } from 'react';

export function ProgressBar({ label, done, size }: { label: string; done: number; size: number }): ReactNode {
  const share = size > 0 ? Math.min(1, done / size) : 0;
  return (
    <div
      className="progress"
      role="progressbar"
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={size}
      aria-valuenow={done}
      aria-valuetext={`${Math.floor(share * 100)}%`}
    >
      <div style={{ width: `${share * 100}%` }} />
    </div>
  );
}
