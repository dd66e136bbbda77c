import { useState } from 'react';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { useBeginTest } from '../test-run/use-begin-test.ts';
import { useLinks } from './links.ts';
import type { SavedWorkflow } from './use-workflow-file.ts';

/** Asks which of a workflow's assistants to test with or, if it has none, which to give it to. */
export function ChooseAssistant({ saved, onClose }: { saved: SavedWorkflow; onClose(): void }) {
  const { assistants, link, readOnly } = useLinks(saved.id);
  const begin = useBeginTest();
  const [mustLink] = useState(saved.assistants.length === 0);
  const options = assistants.filter(({ id }) => (mustLink ? !readOnly : saved.assistants.includes(id)));
  const [chosen, setChosen] = useState<string>();
  const assistant = chosen ?? options[0]?.id;

  function go(assistant: string) {
    const test = () => begin.mutate({ workflow: saved.id, assistant });
    if (mustLink) link.mutate({ assistant, on: true }, { onSuccess: test });
    else test();
  }

  const button = assistant && (
    <Button variant="primary" busy={link.isPending || begin.isPending} onClick={() => go(assistant)}>
      {mustLink ? 'Link and test' : 'Start the test'}
    </Button>
  );
  return (
    <Dialog
      title={mustLink ? 'Link it to an assistant' : 'Test with which assistant?'}
      onClose={onClose}
      footer={button}
    >
      {mustLink && (
        <p>
          No assistant has this workflow yet.{' '}
          {readOnly
            ? "Add it to an assistant's workflows in the config file."
            : 'Once one has, people who write to it can start the workflow too.'}
        </p>
      )}
      <div className="stack tight" role="radiogroup" aria-label="Assistant">
        {options.map(({ id, name }) => (
          <Checkbox
            key={id}
            type="radio"
            name="assistant"
            label={name}
            checked={id === assistant}
            onChange={() => setChosen(id)}
          />
        ))}
      </div>
    </Dialog>
  );
}
