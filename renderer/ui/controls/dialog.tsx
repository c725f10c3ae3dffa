import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Dialog as AriaDialog, Heading, Modal, ModalOverlay } from 'react-aria-components';
import { useNavigation } from '../app/navigation';
import { Button, IconButton } from './button';
import { Notice } from './notice';
import './overlays.css';
import { useSubmit } from './use-submit';

interface DialogProps {
  title: string;
  size?: 'small' | 'large' | 'wide' | 'full';
  /** Beside the Close button. */
  tools?: ReactNode;
  children: ReactNode;
}

export function Dialog({ title, size = 'small', tools, children }: DialogProps): ReactNode {
  const { closeDialog } = useNavigation();
  return (
    <ModalOverlay className="overlay" isOpen isDismissable={size === 'small'} onOpenChange={closeDialog}>
      <Modal className="modal" data-size={size} data-theme={size === 'full' ? 'dark' : undefined}>
        <AriaDialog className="dialog">
          <div className="bar">
            <Heading slot="title" className="grow truncate" dir="auto">
              {title}
            </Heading>
            {tools}
            <IconButton icon={X} label="Close" onClick={closeDialog} />
          </div>
          {children}
        </AriaDialog>
      </Modal>
    </ModalOverlay>
  );
}

interface FormDialogProps extends DialogProps {
  submitLabel: string;
  danger?: boolean;
  /** The dialog closes when this succeeds, and shows why when it fails. */
  onSubmit: () => Promise<unknown>;
}

export function FormDialog({ submitLabel, danger, onSubmit, children, ...props }: FormDialogProps): ReactNode {
  const { closeDialog } = useNavigation();
  const { busy, error, submit } = useSubmit(() => onSubmit().then(closeDialog));
  return (
    <Dialog {...props}>
      <form onSubmit={submit}>
        <div className="dialog-body stack">{children}</div>
        <div className="dialog-footer">
          {error && <Notice tone="error">{error}</Notice>}
          <Button onClick={closeDialog} autoFocus={danger}>
            Cancel
          </Button>
          <Button type="submit" tone={danger ? 'danger' : 'primary'} aria-disabled={busy}>
            {submitLabel}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
