import type { ComponentProps, ReactNode } from 'react';
import { IconButton } from '../controls/button';
import { FileName } from './file-label';
import './files.css';

/** A button that is replaced while it has the focus leaves the focus on its card, not at the top of the page. */
function handFocusToCard(button: HTMLButtonElement): () => void {
  return () => {
    if (document.activeElement === button) button.closest<HTMLElement>('.card')?.focus({ preventScroll: true });
  };
}

export function CardButton({ onClick, ...props }: ComponentProps<typeof IconButton>): ReactNode {
  // The second half of a double click on Download would land on Cancel.
  return <IconButton ref={handFocusToCard} onClick={(event) => event.detail < 2 && onClick?.(event)} {...props} />;
}

interface CardFrameProps {
  name: string;
  icon: ReactNode;
  status: string;
  amount?: string;
  state?: string;
  buttons: ReactNode;
  bar?: ReactNode;
  above?: ReactNode;
  below?: ReactNode;
}

/** How every file and transfer looks, whatever steers it. */
export function CardFrame({
  name,
  icon,
  status,
  amount,
  state,
  buttons,
  bar,
  above,
  below,
}: CardFrameProps): ReactNode {
  // A finished card has so many buttons that a sentence has no room beside them.
  const isDone = status === 'complete';
  return (
    // A log reads out what changes in it, which must not include the speed.
    <div className="card" role="group" aria-label={name} aria-live="off" tabIndex={-1} data-status={status}>
      {above}
      <div className="card-main">
        <span className="file-icon">{icon}</span>
        <div className="grow">
          <FileName name={name} />
          <p className="hint">{amount}</p>
          {state && !isDone && <p className="hint card-state">{state}</p>}
        </div>
        <div className="card-buttons">{buttons}</div>
        {bar}
      </div>
      {state && isDone && <p className="hint card-note">{state}</p>}
      {below}
    </div>
  );
}
