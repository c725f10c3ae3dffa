import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import './controls.css';

interface ButtonProps extends ComponentProps<'button'> {
  icon?: LucideIcon;
  tone?: 'plain' | 'quiet' | 'primary' | 'danger';
}

export function Button({ icon: Icon, tone = 'plain', children, ...props }: ButtonProps): ReactNode {
  return (
    <button type="button" className="button" data-tone={tone} {...props}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton(props: ButtonProps & { icon: LucideIcon; label: string }): ReactNode {
  const { label, ...rest } = props;
  return <Button aria-label={label} title={label} className="icon-button" {...rest} />;
}
