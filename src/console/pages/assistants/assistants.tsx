import { Bot, Plus } from 'lucide-react';
import { useState } from 'react';
import { Link, useLocation } from 'wouter';
import { path } from '../../api/client.ts';
import { useAssistants } from '../../api/operating.ts';
import { type Assistant, type ConfigFile, together, useConfig } from '../../editing/answers.ts';
import { ConfigNotices } from '../../editing/config-notices.tsx';
import { useDraft } from '../../editing/draft.ts';
import { DraftDialog } from '../../editing/draft-form.tsx';
import { faultOfId, freeId } from '../../editing/new-id.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Select, TextField } from '../../ui/fields.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { type Column, Table } from '../../ui/table.tsx';

const COLUMNS: Column<Assistant>[] = [
  {
    header: 'Assistant',
    kind: 'fill',
    cell: ({ id, name, instructions }) => (
      <>
        <Link href={path`/assistants/${id}`}>{name}</Link> <code className="muted">{id}</code>
        <span className="small muted truncate">{instructions}</span>
      </>
    ),
  },
  { header: 'Model', cell: ({ models }) => <code>{models.main[0]}</code> },
  {
    header: 'Channels',
    cell: ({ channels }) =>
      channels.length === 0 ? (
        <span className="muted">API only</span>
      ) : (
        channels.map((name) => <Badge key={name}>{name}</Badge>)
      ),
  },
  { header: 'Tools', kind: 'numeric', cell: ({ tools }) => tools.length },
  { header: 'Workflows', kind: 'numeric', cell: ({ workflows }) => workflows.length },
];

export default function Assistants() {
  const [config, assistants] = [useConfig(), useAssistants()];
  const [adding, setAdding] = useState(false);
  const add = config.data?.read_only === false && (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      New assistant
    </Button>
  );
  const empty = (
    <Empty icon={Bot} title="No assistants yet">
      An assistant is a name, instructions and a model, with the channels on which people reach it.
    </Empty>
  );
  return (
    <Page title="Assistants" description="Who answers, with what, and where." actions={add}>
      <Loaded query={together(config, assistants)}>
        {([config, { assistants }]) => (
          <>
            <ConfigNotices config={config} concerns={[]} />
            <Card flush>
              <Table label="Assistants" columns={COLUMNS} rows={assistants} rowKey={({ id }) => id} empty={empty} />
            </Card>
            {adding && (
              <NewAssistant config={config} others={assistants.map(({ id }) => id)} onClose={() => setAdding(false)} />
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function NewAssistant({ config, others, onClose }: { config: ConfigFile; others: string[]; onClose(): void }) {
  const draft = useDraft(config);
  const [, navigate] = useLocation();
  const [name, setName] = useState('');
  const [typedId, setTypedId] = useState<string>();
  const [base, setBase] = useState('');
  // While it is being saved, the new assistant turns up among the others.
  const [taken] = useState(others);
  const id = typedId ?? freeId(name, taken);
  const fault = faultOfId(id, taken);
  const value = { name: name.trim() || id, ...(base && { extends: base }) };
  return (
    <DraftDialog
      title="New assistant"
      draft={draft}
      first={[{ path: ['assistants', id], value }]}
      incomplete={Boolean(fault)}
      saveLabel="Create"
      onSaved={() => navigate(path`/assistants/${id}`)}
      onClose={onClose}
    >
      <div className="settings-grid">
        <TextField
          label="Name"
          hint="What it calls itself."
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <TextField
          label="ID"
          hint="Its key in the config, and part of its addresses."
          error={id || name ? fault : undefined}
          value={id}
          onChange={({ target }) => setTypedId(target.value)}
        />
        <Select
          label="Extends"
          hint="It then inherits everything but the channels."
          onChange={({ target }) => setBase(target.value)}
        >
          <option value="">Nothing</option>
          {taken.map((other) => (
            <option key={other}>{other}</option>
          ))}
        </Select>
      </div>
    </DraftDialog>
  );
}
