import { type ReactNode, useId } from 'react';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import type { Draft } from './draft.ts';
import { DraftForm, RemoveButton } from './draft-form.tsx';
import type { Change } from './edits.ts';

interface DialogProps {
  title: string;
  draft: Draft;
  /** What saving writes besides the edits, such as the entry itself for something new. */
  first?: readonly Change[];
  /** What Remove writes. Left out: there is no such button. */
  removal?: readonly Change[];
  saveLabel?: string;
  /** It cannot be saved yet. */
  incomplete?: boolean;
  /** Left out: whether the draft has changes. */
  unsaved?: boolean;
  /** These two lie outside the form, and so work where the config is read-only. */
  above?: ReactNode;
  below?: ReactNode;
  onSaved?(): void;
  onClose(): void;
  children: ReactNode;
}

export function DraftDialog({
  title,
  draft,
  first = [],
  removal,
  saveLabel = 'Save',
  incomplete,
  unsaved = draft.dirty,
  above,
  below,
  onClose,
  onSaved = onClose,
  children,
}: DialogProps) {
  const formId = useId();
  const footer = draft.readOnly ? (
    <span className="muted">The config is read-only.</span>
  ) : (
    <>
      {removal && <RemoveButton draft={draft} removal={removal} onRemoved={onClose} />}
      <span className="grow" />
      <Button onClick={onClose}>Cancel</Button>
      <Button type="submit" form={formId} variant="primary" disabled={incomplete} busy={draft.saving}>
        {saveLabel}
      </Button>
    </>
  );
  return (
    <Dialog title={title} wide unsaved={unsaved} onClose={onClose} footer={footer}>
      {above}
      <DraftForm
        id={formId}
        draft={draft}
        onSubmit={() => (draft.dirty || first.length > 0 ? draft.save(first, onSaved) : onSaved())}
      >
        {children}
      </DraftForm>
      {below}
    </Dialog>
  );
}
