import { Cpu, Workflow, Wrench } from 'lucide-react';
import type { modelCall, operation, toolCall } from '../../../http/routes/activity.ts';
import type { Answer } from '../../api/client.ts';
import { promptTokens } from '../../api/operating.ts';
import { Badge } from '../../ui/badge.tsx';
import { formatCount, formatDuration, formatMoney, plural } from '../../ui/format.ts';
import { JsonView } from '../../ui/json-view.tsx';

type ModelCall = Answer<typeof modelCall>;
type ToolCall = Answer<typeof toolCall>;
export type Operation = Answer<typeof operation>;
export type Call = ModelCall | ToolCall | Operation;

/** What went on between two lines of a transcript. */
export function Calls({ calls }: { calls: Call[] }) {
  const models = calls.filter((call) => 'model' in call);
  const tools = calls.filter((call) => 'name' in call);
  const prices = models.flatMap(({ cost_usd }) => cost_usd ?? []);
  const failures = models.filter(({ error }) => error).length + tools.filter(({ failed }) => failed).length;
  const summary = [
    ...new Set(tools.map(({ name }) => name)),
    models.length > 0 && plural(models.length, 'model call'),
    prices.length > 0 && formatMoney(prices.reduce((sum, usd) => sum + usd)),
  ];
  return (
    <details className="calls">
      <summary>
        {summary.filter(Boolean).join(' · ')} {failures > 0 && <Badge tone="bad">{failures} failed</Badge>}
      </summary>
      <ul className="list">
        {calls.map((call) => (
          <li key={call.id} className="stack tight">
            <Row call={call} />
          </li>
        ))}
      </ul>
    </details>
  );
}

function Row({ call }: { call: Call }) {
  if ('model' in call) return <ModelCallRow call={call} />;
  return 'state' in call ? <OperationRow operation={call} /> : <ToolCallRow call={call} />;
}

function ModelCallRow({ call }: { call: ModelCall }) {
  return (
    <>
      <div className="row">
        <Cpu />
        <strong>
          {call.provider}:{call.model}
        </strong>
        <span className="grow">{call.purpose}</span>
        {formatCount(promptTokens(call))} in · {formatCount(call.output_tokens)} out · {formatDuration(call.latency_ms)}{' '}
        · {formatMoney(call.cost_usd)}
      </div>
      {call.error && <p className="field-error verbatim">{call.error}</p>}
    </>
  );
}

function ToolCallRow({ call }: { call: ToolCall }) {
  return (
    <>
      <div className="row">
        <Wrench />
        <strong>{call.name}</strong>
        {call.failed && <Badge tone="bad">Failed</Badge>}
      </div>
      <JsonView value={call.input} />
      {call.result === null ? 'No result yet' : <pre className="code-block">{call.result}</pre>}
    </>
  );
}

function OperationRow({ operation: { name, workflow, state, input, result, failed } }: { operation: Operation }) {
  return (
    <>
      <div className="row">
        <Workflow />
        <strong>{name}</strong>
        <span className="grow">
          {workflow} · {state}
        </span>
        {failed && <Badge tone="bad">Failed</Badge>}
      </div>
      {input && <JsonView value={input} />}
      <JsonView value={result} />
    </>
  );
}
