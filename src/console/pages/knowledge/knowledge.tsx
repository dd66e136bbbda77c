import { BookOpen } from 'lucide-react';
import { useKnowledge } from '../../api/operating.ts';
import { Badge } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { formatCount, plural } from '../../ui/format.ts';
import { Notice } from '../../ui/notice.tsx';
import { Page } from '../../ui/page.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { TrySearch } from './try-search.tsx';

export default function Knowledge() {
  return (
    <Page title="Knowledge" description="The documents that assistants can look things up in.">
      <Loaded query={useKnowledge()}>
        {({ sources, passages, vector_search, to_embed }) => (
          <>
            {to_embed > 0 && (
              <Notice tone="warn">
                Not embedded yet, and found by keyword alone: {plural(to_embed, 'passage')}. If that lasts, see the
                failed calls under Logs.
              </Notice>
            )}
            {sources.length > 0 && <TrySearch projects={[...new Set(sources.map(({ project }) => project))]} />}
            <Card
              title="Sources"
              flush
              actions={
                <span className="small muted">
                  {plural(passages, 'passage')}, searched by {vector_search ? 'keyword and meaning' : 'keyword'}
                </span>
              }
            >
              <Table
                label="Sources"
                rows={sources}
                rowKey={({ project, source }) => `${project}/${source}`}
                columns={[
                  {
                    header: 'Source',
                    kind: 'fill',
                    cell: ({ source, error }) => (
                      <>
                        {source}
                        {error && <p className="small field-error">{error}</p>}
                      </>
                    ),
                  },
                  { header: 'Project', cell: ({ project }) => <Badge>{project}</Badge> },
                  { header: 'Passages', kind: 'numeric', cell: (source) => formatCount(source.passages) },
                  { header: 'Read', kind: 'numeric', cell: ({ synced_at }) => <RelativeTime at={synced_at} /> },
                ]}
                empty={
                  <Empty icon={BookOpen} title="No sources yet">
                    List folders, files or addresses under a project's <code>knowledge</code> in the config. They are
                    read at once, and again when they change.
                  </Empty>
                }
              />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
