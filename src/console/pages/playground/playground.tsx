import { Bot, Play, Square } from 'lucide-react';
import { useState } from 'react';
import { Link, useSearchParams } from 'wouter';
import { useAssistants } from '../../api/operating.ts';
import { together } from '../../api/queries.ts';
import { type Assistant, type Models, useModels } from '../../editing/answers.ts';
import { splitReference } from '../../editing/model-reference.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Select, TextArea } from '../../ui/fields.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { AssistantOptions } from '../assistant-filter.tsx';
import { CompiledPrompt } from './compiled-prompt.tsx';
import { Side } from './side.tsx';
import { useContender } from './use-contender.ts';
import './playground.css';

export default function Playground() {
  const [query, setQuery] = useSearchParams();
  const all = together(useAssistants(), useModels());
  const assistants = all.data?.[0].assistants ?? [];
  const assistant = assistants.find(({ id }) => id === query.get('assistant')) ?? assistants[0];
  const picker = assistant && (
    <Select
      label="Assistant"
      hideLabel
      value={assistant.id}
      onChange={({ target }) => setQuery({ assistant: target.value })}
    >
      <AssistantOptions />
    </Select>
  );
  return (
    <Page
      title="Playground"
      description="Two models on the same prompt. The assistant itself stays as it is."
      actions={picker}
    >
      <Loaded query={all}>
        {([, models]) =>
          assistant ? (
            <Comparison key={assistant.id} assistant={assistant} models={models} />
          ) : (
            <Empty icon={Bot} title="There is no assistant to try" action={<Link href="/assistants">Add one</Link>} />
          )
        }
      </Loaded>
    </Page>
  );
}

/** The assistant's own model, beside another provider's if there is one. */
function firstPair({ models: { main, utility } }: Assistant, { providers }: Models): string[] {
  const [own = ''] = main;
  const all = providers.flatMap(({ id, models }) => models.map((model) => `${id}:${model.id}`));
  const rivals = all.filter((other) => splitReference(other)[0] !== splitReference(own)[0]);
  return [own, [...rivals, ...utility, ...all].find((other) => other !== own) ?? own];
}

function Comparison({ assistant, models }: { assistant: Assistant; models: Models }) {
  const [text, setText] = useState('');
  const [instructions, setInstructions] = useState<string>();
  const [pair, setPair] = useState(() => firstPair(assistant, models));
  const contenders = [useContender(), useContender()];
  const busy = contenders.some((contender) => contender.busy);
  const ready = text.trim() && pair.every((reference) => splitReference(reference)[1]);

  function compare() {
    if (!ready) return;
    const question = { assistant: assistant.id, text, instructions, at: new Date().toISOString() };
    for (const [index, contender] of contenders.entries()) contender.start(question, pair[index] ?? '');
  }

  return (
    <>
      <Card>
        <div className="stack tight">
          <TextArea
            label="Message"
            placeholder={`What someone might write to ${assistant.name}`}
            value={text}
            onChange={({ target }) => setText(target.value)}
            onKeyDown={({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey) && compare()}
          />
          <div className="row">
            <span className="grow small muted">Both calls count toward its caps. No tool runs unless you run it.</span>
            {busy ? (
              <Button icon={Square} onClick={() => contenders.map((contender) => contender.stop())}>
                Stop
              </Button>
            ) : (
              <Button variant="primary" icon={Play} disabled={!ready} onClick={compare}>
                Compare
              </Button>
            )}
          </div>
        </div>
      </Card>
      <div className="columns">
        {contenders.map((contender, index) => {
          const label = `Model ${'AB'[index]}`;
          const choose = (model: string) => setPair(pair.with(index, model));
          return <Side key={label} {...{ label, models, contender }} model={pair[index] ?? ''} onChoose={choose} />;
        })}
      </div>
      <CompiledPrompt assistant={assistant} text={text} instructions={instructions} onInstructions={setInstructions} />
    </>
  );
}
