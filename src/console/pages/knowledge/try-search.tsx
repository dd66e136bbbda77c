import { Search } from 'lucide-react';
import { useState } from 'react';
import type { passagesAnswer } from '../../../http/routes/status-answers.ts';
import { type Answer, api, withQuery } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Select, TextField } from '../../ui/fields.tsx';
import { Markdown } from '../../ui/markdown.tsx';

export function TrySearch({ projects }: { projects: string[] }) {
  const [project, setProject] = useState(projects[0]);
  const [query, setQuery] = useState('');
  const search = useAction(() =>
    api<Answer<typeof passagesAnswer>>(withQuery('/knowledge/search', { project, query })),
  );
  const passages = search.data?.passages;
  return (
    <Card title="Try a search" flush>
      <ul className="list" aria-live="polite">
        <li>
          <form
            className="row"
            onSubmit={(event) => {
              event.preventDefault();
              search.mutate();
            }}
          >
            <TextField
              className="search"
              type="search"
              label="Question"
              hideLabel
              placeholder="Ask as a person would, to see what an assistant would find"
              required
              maxLength={1000}
              value={query}
              onChange={(event) => setQuery(event.target.value)}
            />
            <Select label="Project" hideLabel value={project} onChange={(event) => setProject(event.target.value)}>
              {projects.map((id) => (
                <option key={id}>{id}</option>
              ))}
            </Select>
            <Button type="submit" variant="primary" icon={Search} busy={search.isPending}>
              Search
            </Button>
          </form>
        </li>
        {passages?.length === 0 && <li className="muted">No passage matches.</li>}
        {passages?.map(({ source, heading, text, match }) => (
          <li key={`${source}\n${heading}\n${text}`} className="stack tight">
            <div className="row">
              <div className="grow">
                <strong>{heading}</strong>
                <span className="truncate small muted">{source}</span>
              </div>
              <Badge tone="accent">{Math.round(match * 100)}% match</Badge>
            </div>
            <Markdown text={text} />
          </li>
        ))}
      </ul>
    </Card>
  );
}
