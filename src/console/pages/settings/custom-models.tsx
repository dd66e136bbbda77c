import { Plus } from 'lucide-react';
import { useState } from 'react';
import { useDraft } from '../../editing/draft.ts';
import { DraftDialog } from '../../editing/draft-dialog.tsx';
import { asList, asMapping } from '../../editing/edits.ts';
import type { Setting } from '../../editing/setting.ts';
import { SettingsForm } from '../../editing/settings-form.tsx';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { formatCount, sentenceCase } from '../../ui/format.ts';
import { Empty } from '../../ui/states.tsx';
import { type Column, Table } from '../../ui/table.tsx';
import { formatPrices } from './model-table.tsx';
import type { Setup } from './setup.ts';

const PRICE = 'In dollars for a million tokens.';
const SETTINGS: Setting[] = [
  { key: 'model_id', kind: 'text', label: 'Model ID', required: true, help: 'As its provider knows it.' },
  { key: 'display_name', kind: 'text', label: 'Display name' },
  { key: 'context_window', kind: 'number', label: 'Context window', help: 'In tokens.' },
  { key: 'input_price_per_mtok', kind: 'number', label: 'Input price', help: PRICE },
  { key: 'output_price_per_mtok', kind: 'number', label: 'Output price', help: PRICE },
  { key: 'max_output_tokens', kind: 'number', label: 'Longest answer', help: 'In tokens.' },
  {
    key: 'capabilities',
    kind: 'group',
    label: 'Capabilities',
    settings: [
      ...['tools', 'streaming', 'caching', 'vision'].map(
        (key): Setting => ({ key, kind: 'flag', label: sentenceCase(key), default: true }),
      ),
      { key: 'thinking', kind: 'choice', label: 'Thinking', options: ['budget', 'effort'] },
    ],
  },
];

export function CustomModels({ setup }: { setup: Setup }) {
  const { config, manifests } = setup;
  const [open, setOpen] = useState<{ index: number; isNew: boolean }>();
  const rows = asList(config.written.custom_models).map((entry, index) => ({ index, model: asMapping(entry) }));
  const shadows = ({ plugin_name, model_id }: Record<string, unknown>) =>
    manifests.some(({ name, provider }) => name === plugin_name && provider?.models.includes(String(model_id)));

  const columns: Column<(typeof rows)[number]>[] = [
    {
      header: 'Model',
      kind: 'fill',
      cell: ({ model }) => (
        <span className="row">
          {String(model.display_name ?? '')}
          <code className="muted">{String(model.model_id)}</code>
          {shadows(model) && <Badge tone="warn">Shadows a built-in</Badge>}
        </span>
      ),
    },
    { header: 'Plugin', cell: ({ model }) => String(model.plugin_name) },
    {
      header: 'Context',
      kind: 'numeric',
      cell: ({ model }) => (typeof model.context_window === 'number' ? formatCount(model.context_window) : '–'),
    },
    {
      header: 'In / out per 1M tokens',
      kind: 'numeric',
      cell: ({ model }) => formatPrices(model.input_price_per_mtok, model.output_price_per_mtok),
    },
    {
      header: 'Actions',
      kind: 'actions',
      cell: ({ index }) => (
        <Button small onClick={() => setOpen({ index, isNew: false })}>
          {config.read_only ? 'View' : 'Edit'}
        </Button>
      ),
    },
  ];
  const add = !config.read_only && (
    <Button small icon={Plus} onClick={() => setOpen({ index: rows.length, isNew: true })}>
      Add a model
    </Button>
  );
  const empty = (
    <Empty title="No custom models">
      Describe a model that its plugin does not list yet, or correct the price of one that it does.
    </Empty>
  );

  return (
    <Card title="Custom models" actions={add} flush>
      <Table label="Custom models" columns={columns} rows={rows} rowKey={({ index }) => index} empty={empty} />
      {open && <CustomModelDialog setup={setup} {...open} onClose={() => setOpen(undefined)} />}
    </Card>
  );
}

function CustomModelDialog({
  setup,
  index,
  isNew,
  onClose,
}: {
  setup: Setup;
  index: number;
  isNew: boolean;
  onClose(): void;
}) {
  const draft = useDraft(setup.config);
  const path = ['custom_models', index];
  const options = setup.manifests.flatMap(({ name, provider, usable }) => (provider && usable ? [name] : []));
  const plugin: Setting = { key: 'plugin_name', kind: 'choice', label: 'Plugin', required: true, options };
  const isOnlyOne = asList(setup.config.written.custom_models).length === 1;
  return (
    <DraftDialog
      title={isNew ? 'Add a custom model' : 'Custom model'}
      draft={draft}
      first={isNew && !draft.dirty ? [{ path, value: {} }] : []}
      removal={isNew ? undefined : [{ path: isOnlyOne ? ['custom_models'] : path, remove: true }]}
      onClose={onClose}
    >
      <SettingsForm settings={[plugin, ...SETTINGS]} path={path} />
    </DraftDialog>
  );
}
