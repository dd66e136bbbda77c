import { X } from 'lucide-react';
import { type ReactNode, type SyntheticEvent, useId, useLayoutEffect, useRef, useState } from 'react';
import { Button } from './button.tsx';

interface Props {
  title: string;
  onClose(): void;
  /** Closing would lose something, so Escape and the cross ask first. */
  unsaved?: boolean;
  /** Buttons, the main one last. */
  footer?: ReactNode;
  wide?: boolean;
  children: ReactNode;
}

const focusFirstField = (dialog: HTMLElement | null) => dialog?.querySelector<HTMLElement>('.input:enabled')?.focus();

/** Open for as long as it is rendered. The browser keeps the focus inside, and gives it back afterwards. */
export function Dialog({ title, onClose, unsaved, footer, wide, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const [asking, setAsking] = useState(false);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    focusFirstField(element);
    return () => element?.close();
  }, []);

  const askToClose = () => (unsaved ? setAsking(true) : onClose());

  function keepEditing() {
    setAsking(false);
    focusFirstField(dialog.current);
  }

  function onEscape(event: SyntheticEvent) {
    if (event.target !== dialog.current) return;
    event.preventDefault();
    if (asking) keepEditing();
    else askToClose();
  }

  /** When Escape is pressed twice running, a browser closes a dialog whatever the page says. */
  function reopen() {
    if (dialog.current?.open === false) dialog.current.showModal();
  }

  return (
    <dialog
      ref={dialog}
      className={wide ? 'dialog wide' : 'dialog'}
      aria-labelledby={titleId}
      onCancel={onEscape}
      onClose={reopen}
    >
      <header className="card-header">
        <h2 id={titleId} className="grow">
          {title}
        </h2>
        <Button variant="ghost" small icon={X} aria-label="Close" onClick={askToClose} />
      </header>
      <div className="card-body stack">{children}</div>
      {asking && (
        <footer className="row">
          <strong className="grow" role="alert">
            Close without saving?
          </strong>
          <DiscardOrKeep onDiscard={onClose} onKeep={keepEditing} />
        </footer>
      )}
      {!asking && footer && <footer className="row">{footer}</footer>}
    </dialog>
  );
}

export function DiscardOrKeep({ onDiscard, onKeep }: { onDiscard(): void; onKeep(): void }) {
  return (
    <>
      <Button variant="danger" onClick={onDiscard}>
        Discard changes
      </Button>
      <Button variant="primary" autoFocus onClick={onKeep}>
        Keep editing
      </Button>
    </>
  );
}
