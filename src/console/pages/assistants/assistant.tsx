import { Bot, Columns2 } from 'lucide-react';
import { Link, useLocation, useParams } from 'wouter';
import { withQuery } from '../../api/client.ts';
import { useAssistants } from '../../api/operating.ts';
import { together } from '../../api/queries.ts';
import {
  type Assistant,
  type ConfigFile,
  type Models,
  type Tool,
  useConfig,
  useModels,
  useTools,
} from '../../editing/answers.ts';
import { ConfigNotices } from '../../editing/config-notices.tsx';
import { useDraft } from '../../editing/draft.ts';
import { DraftForm, RemoveButton } from '../../editing/draft-form.tsx';
import { ToolGrants } from '../../editing/tool-grants.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Channels } from './channels.tsx';
import { ModelSection, PersonaSection, WorkflowSection } from './sections.tsx';

const BACK = { href: '/assistants', label: 'Assistants' };

export default function AssistantPage() {
  const { id } = useParams();
  return (
    <Loaded query={together(useConfig(), useAssistants(), useModels(), useTools())}>
      {([config, { assistants }, models, { tools }]) => {
        const assistant = assistants.find((each) => each.id === id);
        if (assistant) return <AssistantForm key={id} {...{ config, assistant, models, tools }} />;
        return (
          <Page title="Assistant" back={BACK}>
            <Empty icon={Bot} title={`There is no assistant "${id}"`} />
          </Page>
        );
      }}
    </Loaded>
  );
}

interface Props {
  config: ConfigFile;
  assistant: Assistant;
  models: Models;
  tools: Tool[];
}

function AssistantForm({ config, assistant, models, tools }: Props) {
  const draft = useDraft(config);
  const [, navigate] = useLocation();
  const path = ['assistants', assistant.id];
  const base = draft.at([...path, 'extends']);
  // One tool of an MCP server can be granted by its name, which no list has until the server runs.
  const unlisted = assistant.tools
    .filter((name) => !tools.some((tool) => tool.name === name))
    .map((name) => ({ name, description: '', config_schema: {} }));

  const actions = (
    <>
      <Link className="button" href={withQuery('/playground', { assistant: assistant.id })}>
        <Columns2 />
        Try in the playground
      </Link>
      {!draft.readOnly && (
        <RemoveButton draft={draft} removal={[{ path, remove: true }]} onRemoved={() => navigate(BACK.href)} />
      )}
    </>
  );
  const description = (
    <>
      <code>{assistant.id}</code>
      {typeof base === 'string' && ` extends ${base}, and inherits whatever is left empty here.`}
    </>
  );
  return (
    <Page title={assistant.name} description={description} back={BACK} actions={actions}>
      <ConfigNotices config={config} concerns={[path]} />
      <Channels config={config} assistant={assistant} />
      <DraftForm draft={draft} onSubmit={() => draft.dirty && draft.save()}>
        <PersonaSection assistant={assistant} />
        <ModelSection assistant={assistant} models={models} />
        <div className="columns">
          <Card title="Tools">
            <div className="stack">
              <ToolGrants assistant={assistant.id} tools={[...tools, ...unlisted]} />
            </div>
          </Card>
          <WorkflowSection assistant={assistant} />
        </div>
        {draft.dirty && (
          <div className="save-bar row">
            <span className="grow">Unsaved changes</span>
            <Button onClick={draft.discard}>Discard</Button>
            <Button type="submit" variant="primary" busy={draft.saving}>
              Save
            </Button>
          </div>
        )}
      </DraftForm>
    </Page>
  );
}
