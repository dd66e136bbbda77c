import { useDraft } from '../../editing/draft.ts';
import { DraftForm } from '../../editing/draft-form.tsx';
import { ModelPicker } from '../../editing/model-picker.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import type { Setup } from './setup.ts';

export function Embedding({ setup: { config, accounts } }: { setup: Setup }) {
  const draft = useDraft(config);
  return (
    <Card title="Embedding model">
      <DraftForm draft={draft} onSubmit={() => draft.dirty && draft.save()}>
        <p className="muted">
          With one, knowledge is searched by meaning as well. A change embeds every passage again.
        </p>
        <ModelPicker
          name="Embedding"
          path={['models', 'embedding']}
          providers={accounts.map(({ id }) => ({ id, takes_any_model: true, models: [] }))}
          unset={{ label: 'None', model: 'Search by keyword alone' }}
        />
        {draft.dirty && (
          <div className="row">
            <Button type="submit" variant="primary" busy={draft.saving}>
              Save
            </Button>
            <Button onClick={draft.discard}>Discard</Button>
          </div>
        )}
      </DraftForm>
    </Card>
  );
}
