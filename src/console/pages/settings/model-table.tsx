import { useState } from 'react';
import { useAction } from '../../api/queries.ts';
import { changeConfig, type Models } from '../../editing/answers.ts';
import { splitReference } from '../../editing/model-reference.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { formatCount, formatMoney, plural, sentenceCase } from '../../ui/format.ts';
import { type Column, Table } from '../../ui/table.tsx';
import { choosing, type Setup, TIERS, type Tier } from './setup.ts';

type Model = Models['providers'][number]['models'][number];
type TierChoice = ReturnType<typeof useTierChoice>;

const SHORT_LIST = 4;

const isListed = ({ source }: Model) => source === 'built_in' || source === 'offered';

/** The radio buttons of all providers are one group for each tier. A choice is saved at once. */
export function useTierChoice(setup: Setup) {
  const { models, config } = setup;
  const [wanted, setWanted] = useState<Partial<Record<Tier, string>>>({});
  const saving = useAction(
    (choice: { tier: Tier; reference: string }) =>
      changeConfig(config.revision, choosing(setup, choice.tier, choice.reference)),
    { done: 'Saved' },
  );
  const chosen = { main: models.main[0], utility: models.utility[0] ?? models.main[0], ...wanted };
  function choose(tier: Tier, reference: string) {
    if (saving.isPending) return;
    setWanted({ [tier]: reference });
    saving.mutate({ tier, reference }, { onSettled: () => setWanted({}) });
  }
  return { chosen, choose };
}

export const formatPrices = (input: unknown, output: unknown): string =>
  typeof input === 'number' && typeof output === 'number' ? `${formatMoney(input)} / ${formatMoney(output)}` : '–';

export function ModelTable({ setup, providerId, choice }: { setup: Setup; providerId: string; choice: TierChoice }) {
  const [showsAll, setShowsAll] = useState(false);
  const provider = setup.models.providers.find(({ id }) => id === providerId);
  if (!provider) return null;

  const referenceTo = ({ id }: Pick<Model, 'id'>) => `${providerId}:${id}`;
  const isChosen = (model: Model, tier: Tier) =>
    splitReference(choice.chosen[tier] ?? '').join(':') === referenceTo(model);
  const shown = provider.models.filter(
    (model, index) => showsAll || index < SHORT_LIST || !isListed(model) || TIERS.some((tier) => isChosen(model, tier)),
  );
  const columns: Column<Model>[] = [
    { header: 'Model', kind: 'fill', cell: (model) => <ModelName model={model} /> },
    { header: 'Context', kind: 'numeric', cell: (model) => formatCount(model.context_window) },
    {
      header: 'In / out per 1M tokens',
      kind: 'numeric',
      cell: (model) => formatPrices(model.input_price_per_mtok, model.output_price_per_mtok),
    },
    ...TIERS.map((tier) => ({
      header: sentenceCase(tier),
      cell: (model: Model) => (
        <input
          type="radio"
          name={tier}
          aria-label={`${sentenceCase(tier)}: ${referenceTo(model)}`}
          checked={isChosen(model, tier)}
          disabled={setup.config.read_only}
          onChange={() => choice.choose(tier, referenceTo(model))}
        />
      ),
    })),
  ];

  return (
    <div className="provider-models stack tight">
      {shown.length > 0 && (
        <Table label={`Models of ${providerId}`} columns={columns} rows={shown} rowKey={({ id }) => id} />
      )}
      {shown.length < provider.models.length && (
        <Button variant="ghost" small onClick={() => setShowsAll(true)}>
          Show {plural(provider.models.length - shown.length, 'more model')}
        </Button>
      )}
      {provider.takes_any_model && !setup.config.read_only && (
        <UnlistedModel onChoose={(tier, id) => choice.choose(tier, referenceTo({ id }))} />
      )}
    </div>
  );
}

function ModelName({ model: { id, name, source } }: { model: Model }) {
  return (
    <span className="row">
      {name}
      {name !== id && <code className="muted">{id}</code>}
      {source === 'custom' && <Badge tone="accent">Custom</Badge>}
      {source === 'shadowing' && <Badge tone="warn">Shadows a built-in</Badge>}
    </span>
  );
}

function UnlistedModel({ onChoose }: { onChoose(tier: Tier, id: string): void }) {
  const [id, setId] = useState('');
  return (
    <div className="row">
      <TextField
        label="Name of another model"
        hideLabel
        placeholder="Any model that it serves"
        value={id}
        onChange={({ target }) => setId(target.value)}
      />
      {TIERS.map((tier) => (
        <Button key={tier} disabled={!id.trim()} onClick={() => onChoose(tier, id.trim())}>
          Use as {tier}
        </Button>
      ))}
    </div>
  );
}
