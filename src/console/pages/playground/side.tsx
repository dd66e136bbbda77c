import { useState } from 'react';
import type { Models } from '../../editing/answers.ts';
import { splitReference } from '../../editing/model-reference.ts';
import { Select, TextField } from '../../ui/fields.tsx';
import { formatCount, formatDuration, formatMoney } from '../../ui/format.ts';
import { Markdown } from '../../ui/markdown.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Loading } from '../../ui/states.tsx';
import { ToolCallView } from './tool-call.tsx';
import type { Attempt, Contender, ModelAnswer } from './use-contender.ts';

interface ChoiceProps {
  label: string;
  models: Models;
  model: string;
  onChoose(model: string): void;
}

export function Side({ contender, ...choice }: ChoiceProps & { contender: Contender }) {
  const { attempt } = contender;
  return (
    <section className="card contender" aria-label={`Answer of ${choice.label}`}>
      <header className="stack tight">
        <ModelChoice {...choice} />
      </header>
      <div className="card-body stack" aria-live="polite" aria-busy={contender.busy}>
        {attempt ? (
          <Progress attempt={attempt} contender={contender} />
        ) : (
          <p className="state muted">Its answer will appear here.</p>
        )}
        {attempt && attempt.model !== choice.model && <p className="small muted">This is from {attempt.model}.</p>}
      </div>
      <Figures attempt={attempt} />
    </section>
  );
}

function ModelChoice({ label, models, model, onChoose }: ChoiceProps) {
  const [isTyped, setIsTyped] = useState(false);
  const [provider, typed] = splitReference(model);
  function pick(reference: string) {
    setIsTyped(!splitReference(reference)[1]);
    onChoose(reference);
  }
  return (
    <>
      <Select label={label} value={isTyped ? `${provider}:` : model} onChange={({ target }) => pick(target.value)}>
        {models.providers.map(({ id, models, takes_any_model }) => (
          <optgroup key={id} label={id}>
            {models.map((each) => (
              <option key={each.id} value={`${id}:${each.id}`}>
                {id}: {each.name}
              </option>
            ))}
            {takes_any_model && <option value={`${id}:`}>{id}: another model…</option>}
          </optgroup>
        ))}
      </Select>
      {isTyped && (
        <TextField
          label={`Name of ${label}`}
          hideLabel
          placeholder="The model's name"
          value={typed}
          onChange={({ target }) => onChoose(`${provider}:${target.value}`)}
        />
      )}
    </>
  );
}

function Progress({ attempt, contender }: { attempt: Attempt; contender: Contender }) {
  const { steps, streamed, failure, question } = attempt;
  const blocks = steps.flatMap(({ answer, results }, step) =>
    answer.content.map((block, index) => ({ block, results, key: `${question.at} ${step} ${index}` })),
  );
  return (
    <>
      {blocks.map(({ block, results, key }) => {
        if (block.type === 'text') return <Markdown key={key} text={block.text} />;
        if (block.type === 'tool_use') {
          const onResult = contender.resolve.bind(null, block);
          return (
            <ToolCallView
              key={key}
              assistant={question.assistant}
              call={block}
              result={results[block.id]}
              onResult={onResult}
            />
          );
        }
        if (block.type !== 'thinking' || !block.thinking) return null;
        return (
          <details key={key} className="muted">
            <summary>Thinking</summary>
            <p className="verbatim">{block.thinking}</p>
          </details>
        );
      })}
      {streamed === '' ? <Loading /> : streamed && <Markdown text={streamed} />}
      {steps.at(-1)?.answer.stop_reason === 'max_tokens' && <Notice tone="warn">It ran out of tokens here.</Notice>}
      {failure && <Notice tone="bad">{failure}</Notice>}
    </>
  );
}

/** Sums over all of its calls. */
function Figures({ attempt }: { attempt: Attempt | undefined }) {
  const answers = attempt?.steps.map(({ answer }) => answer) ?? [];
  const sum = (figure: (answer: ModelAnswer) => number) => answers.reduce((total, each) => total + figure(each), 0);
  const isPriced = answers.every(({ cost_usd }) => cost_usd !== null);
  const figures = {
    'Tokens in': formatCount(sum((answer) => answer.input_tokens)),
    'Tokens out': formatCount(sum((answer) => answer.output_tokens)),
    Cost: formatMoney(isPriced ? sum((answer) => answer.cost_usd ?? 0) : null),
    Latency: formatDuration(sum((answer) => answer.latency_ms)),
  };
  return (
    <dl className="contender-figures">
      {Object.entries(figures).map(([name, value]) => (
        <div key={name}>
          <dt className="small muted">{name}</dt>
          <dd>{answers.length > 0 ? value : '–'}</dd>
        </div>
      ))}
    </dl>
  );
}
