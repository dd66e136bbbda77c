import type { mcpServersAnswer } from '../../../http/routes/status-answers.ts';
import type { Answer } from '../../api/client.ts';
import { useApi } from '../../api/queries.ts';
import { Badge, type Tone } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { plural, sentenceCase } from '../../ui/format.ts';

const TONES: Partial<Record<string, Tone>> = { up: 'good', down: 'bad' };

export function McpServers() {
  const servers = useApi<Answer<typeof mcpServersAnswer>>('/mcp-servers').data?.mcp_servers ?? [];
  if (servers.length === 0) return null;
  return (
    <Card title="MCP servers" flush>
      <ul className="entries">
        {servers.map(({ id, transport, state, reason, tools, missing }) => (
          <li key={id} className="entry">
            <div className="grow">
              <div className="row">
                <strong>{id}</strong>
                <Badge tone={TONES[state]}>{sentenceCase(state)}</Badge>
              </div>
              <p className="small muted">
                {plural(tools.length, 'tool')}, by {transport}
              </p>
              {reason && <p className="small field-error">{reason}</p>}
              {missing.length > 0 && <p className="small field-error">It does not offer {missing.join(', ')}.</p>}
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}
