import { useRef, type ComponentProps, type MouseEvent, type PointerEvent, type ReactNode } from 'react';
import { Button, IconButton } from '../controls/button';
import { FileName } from './file-label';
import './files.css';
import './picture-card.css';

/** A button that is replaced while it has the focus leaves the focus on its card, not at the top of the page. */
function handFocusToCard(button: HTMLButtonElement): () => void {
  return () => {
    if (document.activeElement === button) button.closest<HTMLElement>('.card')?.focus({ preventScroll: true });
  };
}

type CardButtonProps = ComponentProps<typeof IconButton> & {
  /** The card's one main action, which shows its label where the others show their icon. */
  main?: boolean;
};

export function CardButton({ main, icon, label, onClick, ...props }: CardButtonProps): ReactNode {
  const shared = {
    ...props,
    ref: handFocusToCard,
    // The second half of a double click on Download would land on Pause.
    onClick: (event: MouseEvent<HTMLButtonElement>) => event.detail < 2 && onClick?.(event),
  };
  return main ? <Button {...shared}>{label}</Button> : <IconButton icon={icon} label={label} {...shared} />;
}

/** Buttons that show only on hover or focus. A finger can't hover, so its first touch only shows them. */
function Revealed({ className, children }: { className: string; children: ReactNode }): ReactNode {
  const touchedUnseen = useRef(false);
  function onPointerDown({ pointerType, currentTarget }: PointerEvent): void {
    touchedUnseen.current = pointerType === 'touch' && getComputedStyle(currentTarget).opacity === '0';
  }
  function onClick(event: MouseEvent): void {
    if (touchedUnseen.current) event.stopPropagation();
    touchedUnseen.current = false;
  }
  return (
    <div className={className} onPointerDownCapture={onPointerDown} onClickCapture={onClick}>
      {children}
    </div>
  );
}

/** On a `picture`, the name and buttons lie over it. A `tile` is a small picture in a grid. */
export type CardLook = 'picture' | 'tile';

interface CardFrameProps {
  name: string;
  icon: ReactNode;
  status: string;
  amount?: string;
  state?: string;
  /** One `CardButton` that is `main`. */
  action?: ReactNode;
  /** The other buttons. They show on hover, focus or touch. */
  buttons?: ReactNode;
  bar?: ReactNode;
  above?: ReactNode;
  below?: ReactNode;
  look?: CardLook;
}

/** How every file and transfer looks, whatever steers it. */
export function CardFrame(props: CardFrameProps): ReactNode {
  const { name, icon, status, amount, state, action, buttons, bar, above, below, look } = props;
  return (
    // A log reads out what changes in it, which must not include the speed.
    <div
      className="card"
      role="group"
      aria-label={name}
      aria-live="off"
      tabIndex={-1}
      data-status={status}
      data-look={look}
    >
      <div className="card-face">
        {above}
        <div className="card-main" data-theme={look && 'dark'}>
          {!look && <span className="file-icon">{icon}</span>}
          <div className="card-text grow">
            <FileName name={name} />
            <p className="hint card-amount">{amount}</p>
            {state && (
              <p className="hint card-state" title={look === 'tile' ? state : undefined}>
                {state}
              </p>
            )}
            <Revealed className="card-buttons">{buttons}</Revealed>
          </div>
          {action && <Revealed className="card-action">{action}</Revealed>}
          {bar}
        </div>
      </div>
      {below}
    </div>
  );
}
