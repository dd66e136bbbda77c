import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps } from 'react';

interface Props extends ComponentProps<'button'> {
  variant?: 'plain' | 'primary' | 'danger' | 'ghost';
  small?: boolean;
  /** With no children, give the button an `aria-label`. */
  icon?: LucideIcon;
  busy?: boolean;
}

/** For a link that looks like one, use `<Link className="button">`. */
export function Button({ variant = 'plain', small, icon: Icon, busy, children, className, disabled, ...rest }: Props) {
  const classes = ['button', variant, small && 'small', !children && 'icon-only', className];
  return (
    <button
      type="button"
      title={rest['aria-label']}
      {...rest}
      className={classes.filter(Boolean).join(' ')}
      disabled={disabled || busy}
    >
      {busy ? <LoaderCircle className="spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}
