import { X } from 'lucide-react';
import { createContext, useEffect, useMemo, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { errorKind } from '../../../shared-kernel/errors/ferry-error';
import { describeError } from '../../../shared-kernel/errors/describe';
import { useProvided, useShell } from '../app/ferry-context';
import { IconButton } from './button';

const CONFIRMATION_MS = 3000;

/** Shows why `work` failed, or else `confirmation`, unless it gave false because the person backed out. */
type Attempt = (work: Promise<unknown>, confirmation?: string) => void;

const AttemptContext = createContext<Attempt | undefined>(undefined);

export function useAttempt(): Attempt {
  return useProvided(AttemptContext);
}

export function ToastProvider({ children }: { children: ReactNode }): ReactNode {
  const shell = useShell();
  const [toast, setToast] = useState<{ text: string; failed: boolean }>();

  const attempt = useMemo(
    (): Attempt => (work, confirmation) => {
      // The person has moved on from whatever failed before.
      setToast((shown) => (shown?.failed ? undefined : shown));
      work.then(
        (result) => confirmation && result !== false && setToast({ text: confirmation, failed: false }),
        (error: unknown) => {
          if (errorKind(error) === 'unexpected') shell.log('An action failed', error);
          setToast({ text: describeError(error), failed: true });
        },
      );
    },
    [shell],
  );

  useEffect(() => {
    // A failure stays until it is dismissed: the person may have been away.
    if (!toast || toast.failed) return;
    const timer = setTimeout(() => setToast(undefined), CONFIRMATION_MS);
    return () => clearTimeout(timer);
  }, [toast]);

  return (
    <AttemptContext value={attempt}>
      {children}
      {createPortal(
        // The attribute keeps it readable and clickable above a modal dialog.
        <div className="toasts" aria-live="polite" data-react-aria-top-layer>
          {toast && (
            <div className="toast" data-theme="dark" role={toast.failed ? 'alert' : 'status'}>
              <span>{toast.text}</span>
              {toast.failed && <IconButton icon={X} label="Dismiss" onClick={() => setToast(undefined)} />}
            </div>
          )}
        </div>,
        document.body,
      )}
    </AttemptContext>
  );
}
