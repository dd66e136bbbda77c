import { Play, Wrench } from 'lucide-react';
import { useState } from 'react';
import { api } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { JsonView } from '../../ui/json-view.tsx';
import type { ToolCall, ToolResult } from './use-contender.ts';

interface Props {
  assistant: string;
  call: ToolCall;
  result: ToolResult | undefined;
  onResult(result: ToolResult): void;
}

/** A call that a model wants made. The admin runs it, or makes up its result. */
export function ToolCallView({ assistant, call, result, onResult }: Props) {
  const [madeUp, setMadeUp] = useState('');
  const body = { assistant, tool: call.name, input: call.input };
  const run = useAction(() => api<ToolResult>('/playground/tool-calls', { body }).then(onResult));

  return (
    <div className="wanted-call stack tight">
      <div className="row">
        <Wrench />
        <code className="grow">{call.name}</code>
        <Standing result={result} isMadeUp={!run.isSuccess && madeUp !== ''} />
      </div>
      <JsonView value={call.input} />
      {result ? (
        <details>
          <summary className="small muted">Result</summary>
          <pre className="code-block">{result.content}</pre>
        </details>
      ) : (
        <form
          className="row"
          onSubmit={(event) => {
            event.preventDefault();
            onResult({ content: madeUp, is_error: false });
          }}
        >
          <TextField
            className="grow"
            label={`Result of ${call.name}`}
            hideLabel
            placeholder="Make up a result"
            value={madeUp}
            onChange={({ target }) => setMadeUp(target.value)}
          />
          <Button type="submit" disabled={!madeUp || run.isPending}>
            Send
          </Button>
          <Button icon={Play} busy={run.isPending} onClick={() => run.mutate()}>
            Run for real
          </Button>
        </form>
      )}
    </div>
  );
}

function Standing({ result, isMadeUp }: Pick<Props, 'result'> & { isMadeUp: boolean }) {
  if (!result) return <Badge>Not run</Badge>;
  if (result.is_error) return <Badge tone="bad">Failed</Badge>;
  return <Badge tone="good">{isMadeUp ? 'Your result' : 'Ran'}</Badge>;
}
