import { Cpu, Wrench } from 'lucide-react';
import type { callsAnswer, modelCall, toolCall } from '../../../http/activity-routes.ts';
import type { conversationAnswer } from '../../../http/staff-routes.ts';
import type { Answer } from '../../api/client.ts';
import { Badge } from '../../ui/badge.tsx';
import { Bubble } from '../../ui/chat.tsx';
import { formatCount, formatDuration, formatMoney, plural } from '../../ui/format.ts';
import { JsonView } from '../../ui/json-view.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { senderName } from './people.ts';

type Conversation = Answer<typeof conversationAnswer>;
type Line = Conversation['messages'][number];
type ModelCall = Answer<typeof modelCall>;
type ToolCall = Answer<typeof toolCall>;
type Call = ModelCall | ToolCall;

interface Props {
  conversation: Conversation;
  assistant: string;
  calls: Answer<typeof callsAnswer> | undefined;
}

/** The lines, with the calls between each two as one group. What was committed together is in the order of cause. */
function interleave(lines: Line[], calls: Props['calls']): (Line | Call[])[] {
  const timeOf = (item: Line | Call) => Date.parse('at' in item ? item.at : item.created_at);
  const inOrder = [
    ...lines.filter(({ from }) => from === 'person'),
    ...(calls?.model_calls.toReversed() ?? []),
    ...(calls?.tool_calls.toReversed() ?? []),
    ...lines.filter(({ from }) => from !== 'person'),
  ].sort((a, b) => timeOf(a) - timeOf(b));

  const groups: (Line | Call[])[] = [];
  for (const item of inOrder) {
    const last = groups.at(-1);
    if ('from' in item) groups.push(item);
    else if (Array.isArray(last)) last.push(item);
    else groups.push([item]);
  }
  return groups;
}

export function Transcript({ conversation, assistant, calls }: Props) {
  const speakerOf = ({ from, name }: Line) =>
    ({ person: senderName(conversation, name ?? ''), staff: `${name} (staff)`, assistant })[from];

  return interleave(conversation.messages, calls).map((item, index) =>
    Array.isArray(item) ? (
      <Calls key={index} calls={item} />
    ) : (
      <Bubble
        key={index}
        from={item.from === 'person' ? 'person' : 'assistant'}
        text={[item.text, ...item.files.map((name) => `[${name}]`)].join('\n').trim()}
        caption={
          <>
            {speakerOf(item)} · <RelativeTime at={item.at} />
          </>
        }
      />
    ),
  );
}

function Calls({ calls }: { calls: Call[] }) {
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
            {'model' in call ? <ModelCallRow call={call} /> : <ToolCallRow call={call} />}
          </li>
        ))}
      </ul>
    </details>
  );
}

function ModelCallRow({ call }: { call: ModelCall }) {
  const prompt = call.input_tokens + call.cache_read_tokens + call.cache_write_tokens;
  return (
    <>
      <div className="row">
        <Cpu />
        <strong>
          {call.provider}:{call.model}
        </strong>
        <span className="grow">{call.purpose}</span>
        {formatCount(prompt)} in · {formatCount(call.output_tokens)} out · {formatDuration(call.latency_ms)} ·{' '}
        {formatMoney(call.cost_usd)}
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
