import type { Assistant, Models } from '../../editing/answers.ts';
import { useOpenDraft } from '../../editing/draft.ts';
import { asList, asMapping } from '../../editing/edits.ts';
import { inherited } from '../../editing/inherited.ts';
import { ModelPicker } from '../../editing/model-picker.tsx';
import type { Setting } from '../../editing/setting.ts';
import { SettingField } from '../../editing/setting-field.tsx';
import { Disclosure, SettingsForm } from '../../editing/settings-form.tsx';
import { Card } from '../../ui/card.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { useWorkflows } from '../../workflows/use-workflows.ts';

const ADVANCED: Setting[] = [
  { key: 'max_tokens', kind: 'number', label: 'Longest answer', help: 'In tokens.' },
  { key: 'thinking_budget', kind: 'number', label: 'Thinking budget', help: 'In tokens, 1,024 or more.' },
];
const LIMITS: Setting[] = [
  { key: 'daily_usd', kind: 'number', label: 'Daily cap', help: 'In dollars.' },
  { key: 'monthly_usd', kind: 'number', label: 'Monthly cap', help: 'In dollars.' },
];

export function PersonaSection({ assistant: { id } }: { assistant: Assistant }) {
  const draft = useOpenDraft();
  const base = draft.at(['assistants', id, 'extends']);
  const unset = (key: string, otherwise: string) =>
    String((typeof base === 'string' ? inherited(draft.at(['assistants']), base, key)?.value : undefined) ?? otherwise);
  const projects = Object.keys(asMapping(draft.at(['projects'])));
  const settings: Setting[] = [
    {
      key: 'instructions',
      kind: 'long text',
      label: 'Instructions',
      placeholder: unset('instructions', 'What it helps with, and in what manner.'),
    },
    { key: 'name', kind: 'text', label: 'Name', placeholder: unset('name', id) },
    { key: 'timezone', kind: 'text', label: 'Time zone', placeholder: unset('timezone', 'UTC') },
    {
      key: 'project',
      kind: 'choice',
      label: 'Project',
      options: projects,
      placeholder: unset('project', 'None'),
      help: 'Gives it knowledge, and settings for its tools.',
    },
    {
      key: 'apology',
      kind: 'text',
      label: 'Apology',
      placeholder: unset('apology', ''),
      help: 'What it says when no model can answer.',
    },
  ];
  return (
    <Card title="Persona">
      <SettingsForm settings={settings} path={['assistants', id]} />
    </Card>
  );
}

export function ModelSection({ assistant: { id }, models }: { assistant: Assistant; models: Models }) {
  const draft = useOpenDraft();
  const path = ['assistants', id];
  const base = draft.at([...path, 'extends']);
  const picker = (tier: 'main' | 'utility', name: string) => {
    const fromBase =
      typeof base === 'string' &&
      asList(asMapping(inherited(draft.at(['assistants']), base, 'models')?.value)[tier])[0];
    const unset = fromBase
      ? { label: `Inherit from ${base}`, model: String(fromBase) }
      : { label: 'Use deployment default', model: models[tier][0] ?? 'The main model' };
    return <ModelPicker name={name} path={[...path, 'models', tier]} providers={models.providers} unset={unset} />;
  };
  const advanced = [['models', 'utility'], ['limits'], ...ADVANCED.map(({ key }) => [key])];
  return (
    <Card title="Model">
      <div className="stack">
        {picker('main', 'Main')}
        <Disclosure title="Advanced" paths={advanced.map((below) => [...path, ...below])}>
          <p className="small muted">The utility tier decides guards, tells intents apart and writes summaries.</p>
          {picker('utility', 'Utility')}
          <SettingsForm settings={ADVANCED} path={path} />
          <SettingsForm settings={LIMITS} path={[...path, 'limits']} />
        </Disclosure>
      </div>
    </Card>
  );
}

export function WorkflowSection({ assistant: { id } }: { assistant: Assistant }) {
  const draft = useOpenDraft();
  const all = useWorkflows();
  const { from = id, value } = inherited(draft.at(['assistants']), id, 'workflows') ?? {};
  const linked = asList(value);
  const link = (workflow: string, wanted: boolean) =>
    draft.set(
      ['assistants', id, 'workflows'],
      wanted ? [...linked, workflow] : linked.filter((other) => other !== workflow),
    );
  const primary: Setting = {
    key: 'primary_workflow',
    kind: 'choice',
    label: 'Primary workflow',
    help: 'It takes every message, without being asked for.',
    placeholder: from === id ? 'None' : undefined,
    options: all.data?.workflows.map((workflow) => workflow.id),
  };

  return (
    <Card title="Workflows">
      <Loaded query={all}>
        {({ workflows }) =>
          workflows.length === 0 ? (
            <Empty title="No workflows yet">Build one under Workflows, then link it here.</Empty>
          ) : (
            <div className="stack">
              {from !== id && (
                <p className="small muted">Inherited from {from}. A change here gives it a list of its own.</p>
              )}
              <ul className="options">
                {workflows.map((workflow) => (
                  <li key={workflow.id}>
                    <Checkbox
                      label={workflow.name}
                      checked={linked.includes(workflow.id)}
                      onChange={({ target }) => link(workflow.id, target.checked)}
                    />
                    <p className="small muted">{workflow.description}</p>
                  </li>
                ))}
              </ul>
              <SettingField setting={primary} path={['assistants', id, primary.key]} />
            </div>
          )
        }
      </Loaded>
    </Card>
  );
}
