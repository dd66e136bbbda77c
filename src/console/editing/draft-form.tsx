import { type ReactNode, useEffect, useRef, useState } from 'react';
import { ApiError } from '../api/client.ts';
import { Button } from '../ui/button.tsx';
import { LeaveGuard } from '../ui/leave-guard.tsx';
import { Notice } from '../ui/notice.tsx';
import { ProblemList } from './config-notices.tsx';
import { type Draft, DraftContext } from './draft.ts';
import type { Change } from './edits.ts';

interface FormProps {
  id?: string;
  draft: Draft;
  onSubmit(): void;
  children: ReactNode;
}

/** The gateway does the checking. Its problems are shown at their fields, and the first of those takes the focus. */
export function DraftForm({ id, draft, onSubmit, children }: FormProps) {
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    if (!draft.error) return;
    const first = form.current?.querySelector<HTMLElement>('[aria-invalid], [role="alert"]');
    first?.scrollIntoView({ block: 'center' });
    first?.focus();
  }, [draft.error]);

  return (
    <form
      id={id}
      ref={form}
      noValidate
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      <fieldset className="plain stack" disabled={draft.readOnly}>
        <Refusal draft={draft} />
        <DraftContext value={draft}>{children}</DraftContext>
      </fieldset>
      {draft.dirty && <LeaveGuard onDiscard={draft.discard} />}
    </form>
  );
}

/** Why saving failed, as far as no field says so. */
export function Refusal({ draft: { error, problems, fields } }: { draft: Draft }) {
  if (!error) return null;
  if (error instanceof ApiError && error.status === 409) {
    return (
      <Notice tone="bad">
        The file has changed meanwhile, so nothing was saved. It has been read again and your edits are kept: look them
        over, and save once more.
      </Notice>
    );
  }
  if (problems.length === 0) return <Notice tone="bad">{error.message}</Notice>;
  const homeless = problems.filter((problem) => ![...fields].some((shows) => shows(problem)));
  return homeless.length > 0 && <ProblemList tone="bad" title="Nothing was saved." problems={homeless} />;
}

/** Asks once more before it acts. */
export function RemoveButton({
  draft,
  removal,
  onRemoved,
}: {
  draft: Draft;
  removal: readonly Change[];
  onRemoved(): void;
}) {
  const [asked, setAsked] = useState(false);
  return (
    <Button
      variant="danger"
      disabled={draft.saving}
      onBlur={() => setAsked(false)}
      onClick={() => (asked ? draft.saveInstead(removal, onRemoved) : setAsked(true))}
    >
      {asked ? 'Yes, remove it' : 'Remove'}
    </Button>
  );
}
