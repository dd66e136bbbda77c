import { useEffect, useRef, useState } from 'react';
import type { modelAnswer, modelFailure, toolAnswer } from '../../../http/routes/playground.ts';
import type { Answer } from '../../api/client.ts';
import { events } from '../../api/events.ts';

export type ModelAnswer = Answer<typeof modelAnswer>;
export type ToolResult = Answer<typeof toolAnswer>;
export type ToolCall = Extract<ModelAnswer['content'][number], { type: 'tool_use' }>;

/** What both models are asked. */
export interface Question {
  assistant: string;
  text: string;
  instructions?: string;
  at: string;
}

export interface Step {
  answer: ModelAnswer;
  /** By the id of the call. */
  results: Record<string, ToolResult>;
}

export interface Attempt {
  question: Question;
  model: string;
  steps: Step[];
  /** What has come of the answer that is under way. Undefined: none is. */
  streamed?: string;
  failure?: string;
}

type Events = { delta: { text: string }; reset: object; done: ModelAnswer; failed: Answer<typeof modelFailure> };

const callsOf = ({ content }: ModelAnswer): ToolCall[] => content.filter((block) => block.type === 'tool_use');

export type Contender = ReturnType<typeof useContender>;

/** One side of a comparison. Its model goes on once each of its tool calls has a result. */
export function useContender() {
  const [attempt, setAttempt] = useState<Attempt>();
  const latest = useRef<Attempt>(undefined);
  const asking = useRef<AbortController>(undefined);
  useEffect(() => () => asking.current?.abort(), []);

  function show(next: Attempt) {
    latest.current = next;
    setAttempt(next);
  }

  async function ask(from: Attempt) {
    asking.current?.abort();
    asking.current = new AbortController();
    const { signal } = asking.current;
    const steps = from.steps.map(({ answer, results }) => ({
      content: answer.content,
      results: Object.entries(results).map(([tool_use_id, result]) => ({ tool_use_id, ...result })),
    }));
    const body = { ...from.question, model: from.model, steps };
    let streamed = '';
    show({ ...from, streamed });
    try {
      for await (const { event, data } of events<Events>('/playground/answers', { body, signal })) {
        signal.throwIfAborted();
        if (event === 'done') return show({ ...from, steps: [...from.steps, { answer: data, results: {} }] });
        if (event === 'failed') throw new Error(data.error.message);
        streamed = event === 'delta' ? streamed + data.text : '';
        show({ ...from, streamed });
      }
      throw new Error('The answer broke off.');
    } catch (error) {
      if (!signal.aborted) show({ ...from, failure: error instanceof Error ? error.message : String(error) });
    }
  }

  return {
    attempt,
    busy: attempt?.streamed !== undefined,
    start: (question: Question, model: string) => void ask({ question, model, steps: [] }),
    stop() {
      asking.current?.abort();
      if (latest.current?.streamed !== undefined) show({ ...latest.current, streamed: undefined, failure: 'Stopped.' });
    },
    /** A result that comes after another comparison has begun is dropped. */
    resolve(call: ToolCall, result: ToolResult) {
      const now = latest.current;
      const last = now?.steps.at(-1);
      if (!now || !last?.answer.content.includes(call)) return;
      const results = { ...last.results, [call.id]: result };
      const next = { ...now, steps: now.steps.with(-1, { ...last, results }) };
      if (callsOf(last.answer).every(({ id }) => Object.hasOwn(results, id))) void ask(next);
      else show(next);
    },
  };
}
