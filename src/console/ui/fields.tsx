import { type ComponentProps, type ReactNode, useId } from 'react';

interface Labelled {
  label: string;
  /** Keeps the label for screen readers alone, as in a toolbar. */
  hideLabel?: boolean;
  hint?: ReactNode;
  error?: string;
  mono?: boolean;
}

/** Ties a control to its label, hint and error. `className` goes to the box around them all. */
function useField<Props extends Labelled & { className?: string }>(props: Props) {
  const { label, hideLabel, hint, error, mono, className = '', ...rest } = props;
  const id = useId();
  const note = error ?? hint;
  const control = {
    ...rest,
    id,
    className: mono ? 'input mono' : 'input',
    'aria-invalid': error ? true : undefined,
    'aria-describedby': note ? `${id}-note` : undefined,
  };
  const wrap = (element: ReactNode) => (
    <div className={`field ${className}`}>
      <label htmlFor={id} className={hideLabel ? 'visually-hidden' : undefined}>
        {label}
      </label>
      {element}
      {note && (
        <div id={`${id}-note`} className={error ? 'small field-error' : 'small muted'} role={error && 'alert'}>
          {note}
        </div>
      )}
    </div>
  );
  return { control, wrap };
}

export function TextField(props: Labelled & ComponentProps<'input'>) {
  const { control, wrap } = useField(props);
  return wrap(<input {...control} />);
}

export function TextArea(props: Labelled & ComponentProps<'textarea'>) {
  const { control, wrap } = useField(props);
  return wrap(<textarea rows={3} {...control} />);
}

/** Its children are `<option>`s. */
export function Select(props: Labelled & ComponentProps<'select'>) {
  const { control, wrap } = useField(props);
  return wrap(<select {...control} />);
}

/** With `type="radio"`, a radio button. */
export function Checkbox({ label, ...rest }: { label: ReactNode } & ComponentProps<'input'>) {
  return (
    <label className="checkbox">
      <input type="checkbox" {...rest} />
      {label}
    </label>
  );
}
