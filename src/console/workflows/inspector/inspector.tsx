import './inspector.css';
import { ChevronLeft, Trash2 } from 'lucide-react';
import type { KeyboardEvent, ReactNode } from 'react';
import type { Change } from '../../../yaml/edit.ts';
import type { Path } from '../../editing/edits.ts';
import { Button } from '../../ui/button.tsx';
import { INSPECTOR_ID } from '../canvas/pieces.tsx';
import { StateIcon } from '../canvas/state-icon.tsx';
import { remove, removeState } from '../draft/edits.ts';
import { typeOf } from '../draft/state-types.ts';
import { useEditing } from '../editor/editing.ts';
import { TextAt } from './controls.tsx';
import { FieldsForm } from './fields-form.tsx';
import { StateForm } from './state-form.tsx';
import { TransitionForm } from './transition-form.tsx';

/** The form for whatever is chosen. `children` follow the workflow's own. */
export function Inspector({ children }: { children: ReactNode }) {
  const { draft, selection, select, read, change, locked } = useEditing();
  const name = selection[1] === undefined ? undefined : String(selection[1]);
  const isTransition = selection[2] === 'transitions';
  const above: Path = isTransition ? selection.slice(0, 2) : [];

  const stayHere = () => document.getElementById(INSPECTOR_ID)?.focus();
  const leave = (changes: Change[]) => {
    change(changes);
    select(above);
    stayHere();
  };
  const backToCanvas = ({ key }: KeyboardEvent) =>
    key === 'Escape' && document.querySelector<HTMLElement>('.canvas [aria-pressed="true"]')?.focus();

  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it when its form is locked
    <section id={INSPECTOR_ID} className="inspector" aria-label="Inspector" tabIndex={0} onKeyDown={backToCanvas}>
      <header className="pane-header">
        {name === undefined ? (
          <h2>Workflow</h2>
        ) : (
          <>
            <Button
              small
              variant="ghost"
              icon={ChevronLeft}
              aria-label={`Back to ${isTransition ? name : 'the workflow'}`}
              onClick={() => leave([])}
            />
            {!isTransition && <StateIcon type={typeOf(read(['states', name]))} />}
            <h2 className="grow truncate">{isTransition ? `Transition from ${name}` : name}</h2>
            <Button
              small
              variant="ghost"
              icon={Trash2}
              aria-label={isTransition ? 'Delete transition' : 'Delete state'}
              disabled={locked}
              onClick={() => leave(isTransition ? [remove(selection)] : removeState(draft, name))}
            />
          </>
        )}
      </header>
      {/* Keyed by the state's place, which a new name leaves as it was. */}
      <fieldset className="stack" disabled={locked} key={draft.states.findIndex((state) => state.name === name)}>
        {name === undefined && <WorkflowForm>{children}</WorkflowForm>}
        {name !== undefined && (isTransition ? <TransitionForm path={selection} /> : <StateForm name={name} />)}
      </fieldset>
    </section>
  );
}

function WorkflowForm({ children }: { children: ReactNode }) {
  return (
    <>
      <TextAt path={['name']} label="Name" keep />
      <TextAt path={['description']} label="Description" multiline />
      <TextAt
        path={['triggers']}
        label="Triggers"
        notation="lines"
        multiline
        hint="Phrases that ask for it, one a line."
      />
      <FieldsForm />
      {children}
    </>
  );
}
