import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import type { promptAnswer } from '../../../http/routes/playground.ts';
import { type Answer, api } from '../../api/client.ts';
import type { Assistant } from '../../editing/answers.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { TextArea } from '../../ui/fields.tsx';
import { plural } from '../../ui/format.ts';
import { JsonView } from '../../ui/json-view.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Tabs } from '../../ui/tabs.tsx';

const PAUSE_MS = 300;

interface Props {
  assistant: Assistant;
  text: string;
  /** Undefined: the assistant's own. */
  instructions: string | undefined;
  onInstructions(instructions: string | undefined): void;
}

export function CompiledPrompt({ assistant, text, instructions, onInstructions }: Props) {
  const [tab, setTab] = useState<'system' | 'tools' | 'messages' | 'instructions'>('system');
  const [body, setBody] = useState({ assistant: assistant.id, text, instructions });
  useEffect(() => {
    const timer = setTimeout(() => setBody({ assistant: assistant.id, text, instructions }), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [assistant.id, text, instructions]);
  const prompt = useQuery({
    queryKey: ['/playground/prompt', body],
    queryFn: ({ signal }) => api<Answer<typeof promptAnswer>>('/playground/prompt', { body, signal }),
    placeholderData: keepPreviousData,
  });

  const tabs = [
    { id: 'system', label: 'System' },
    { id: 'tools', label: 'Tools', count: prompt.data?.tools.length },
    { id: 'messages', label: 'Messages' },
    { id: 'instructions', label: 'Try other instructions' },
  ] as const;
  const actions = (
    <>
      {instructions !== undefined && (
        <Button small onClick={() => onInstructions(undefined)}>
          Restore its instructions
        </Button>
      )}
      {prompt.data && <span className="small muted">About {plural(prompt.data.estimated_tokens, 'token')}</span>}
    </>
  );
  return (
    <Card title="Compiled prompt" actions={actions}>
      <div className="stack">
        <Tabs label="Parts of the prompt" tabs={tabs} value={tab} onChange={(id) => setTab(id)}>
          {tab === 'instructions' ? (
            <TextArea
              label="Instructions"
              hideLabel
              rows={8}
              hint="Used for comparisons here, and not saved."
              value={instructions ?? assistant.instructions}
              onChange={({ target }) => onInstructions(target.value)}
            />
          ) : (
            <Loaded query={prompt}>
              {(parts) =>
                tab === 'system' ? <pre className="code-block">{parts.system}</pre> : <JsonView value={parts[tab]} />
              }
            </Loaded>
          )}
        </Tabs>
      </div>
    </Card>
  );
}
