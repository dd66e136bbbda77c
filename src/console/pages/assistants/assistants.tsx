import { Bot, Plus } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'wouter';
import { path } from '../../api/client.ts';
import { useAssistants } from '../../api/operating.ts';
import { together } from '../../api/queries.ts';
import { type Assistant, useConfig } from '../../editing/answers.ts';
import { ConfigNotices } from '../../editing/config-notices.tsx';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { type Column, Table } from '../../ui/table.tsx';
import { NewAssistant } from './new-assistant.tsx';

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
