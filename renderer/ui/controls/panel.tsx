import { X } from 'lucide-react';
import { useLayoutEffect, useRef, type ReactNode } from 'react';
import { useNavigation } from '../app/navigation';
import { IconButton } from './button';

/** Beside the conversation, or in its place when the window is narrow. */
export function Panel({ title, children }: { title: string; children: ReactNode }): ReactNode {
  const { closePanel } = useNavigation();
  const ref = useRef<HTMLElement>(null);

  useLayoutEffect(() => {
    const opener = document.activeElement;
    ref.current?.focus();
    // The opener can be hidden until the panel has gone.
    return () =>
      queueMicrotask(() => {
        if (document.activeElement === document.body && opener instanceof HTMLElement) opener.focus();
      });
  }, []);

  return (
    <aside
      ref={ref}
      className="panel"
      aria-label={title}
      tabIndex={-1}
      onKeyDown={({ key }) => key === 'Escape' && closePanel()}
    >
      <div className="bar">
        <h2 className="grow">{title}</h2>
        <IconButton icon={X} label="Hide panel" onClick={closePanel} />
      </div>
      {children}
    </aside>
  );
}
