import { Cpu } from 'lucide-react';
import type { modelCall, modelCallsAnswer } from '../../../http/routes/activity.ts';
import { type Answer, withQuery } from '../../api/client.ts';
import { LIVE, promptTokens, useAssistantName } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Card } from '../../ui/card.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { formatCount, formatDuration, formatMoney } from '../../ui/format.ts';
import { PagedTable, usePageQuery } from '../../ui/paged-table.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Column } from '../../ui/table.tsx';
import { useUrlState } from '../../ui/url-state.ts';
import { AssistantFilter } from '../assistant-filter.tsx';
import { WHEN } from './when-column.tsx';

const columnsFor = (nameOf: (assistant: string) => string): Column<Answer<typeof modelCall>>[] => [
  WHEN,
  {
    header: 'Model',
    kind: 'fill',
    cell: ({ provider, model, error }) => (
      <>
        {provider}:{model}
        {error && <p className="small field-error">{error}</p>}
      </>
    ),
  },
  { header: 'Assistant', cell: ({ assistant }) => nameOf(assistant) },
  { header: 'Purpose', cell: ({ purpose, tier }) => <span className="muted">{`${purpose} · ${tier}`}</span> },
  { header: 'Tokens in', kind: 'numeric', cell: (call) => formatCount(promptTokens(call)) },
  { header: 'Cached', kind: 'numeric', cell: (call) => formatCount(call.cache_read_tokens) },
  { header: 'Tokens out', kind: 'numeric', cell: (call) => formatCount(call.output_tokens) },
  { header: 'Latency', kind: 'numeric', cell: (call) => formatDuration(call.latency_ms) },
  { header: 'Cost', kind: 'numeric', cell: (call) => formatMoney(call.cost_usd) },
];

export function ModelCalls() {
  const [assistant, setAssistant] = useUrlState('assistant');
  const [failed, setFailed] = useUrlState('failed');
  const columns = columnsFor(useAssistantName());
  const page = usePageQuery();
  const route = withQuery('/model-calls', { assistant, failed, ...page });
  const empty = <Empty icon={Cpu} title={assistant || failed ? 'No call matches' : 'No model has been called yet'} />;
  return (
    <>
      <div className="row">
        <AssistantFilter value={assistant} onChange={setAssistant} />
        <Checkbox
          label="Only failed calls"
          checked={Boolean(failed)}
          onChange={() => setFailed(failed ? '' : 'true')}
        />
      </div>
      <Card flush>
        <Loaded query={useApi<Answer<typeof modelCallsAnswer>>(route, { ...LIVE, keepPrevious: true })}>
          {({ model_calls: calls }) => <PagedTable label="Model calls" columns={columns} rows={calls} empty={empty} />}
        </Loaded>
      </Card>
    </>
  );
}
