import type { ToolUseBlock } from '../sdk/messages.ts';
import type { PastTurn } from '../store/transcript.ts';
import type { RunEvent } from '../workflow/machine/events.ts';
import { apply, beforeStart, type RunState } from '../workflow/machine/run-state.ts';

export interface ObservedRun {
  id: string;
  state: RunState;
  /** Its whole log so far. */
  events: RunEvent[];
}

/** What one step did. */
export interface Observation {
  turns: PastTurn[];
  /** The conversation's latest run, as the step left it. */
  run: ObservedRun | undefined;
}

/** Carries what was seen on through more turns, from the event log alone. */
export function observe(turns: PastTurn[], earlier: ObservedRun | undefined): Observation {
  let run = earlier && { ...earlier, events: [...earlier.events] };
  for (const event of turns.flatMap(({ events }) => events)) {
    if (run?.id !== event.run_id) run = { id: event.run_id, state: beforeStart(event), events: [] };
    run.state = apply(run.state, event);
    run.events.push(event);
  }
  return { turns, run };
}

export const eventsOf = ({ turns }: Observation): RunEvent[] => turns.flatMap(({ events }) => events);

/** As a person reads it: without the backslashes that keep a value from acting as Markdown. */
export const asRead = (markdown: string): string => markdown.replace(/\\([!-/:-@[-`{-~])/g, '$1');

export const responseOf = ({ turns }: Observation): string => turns.flatMap(({ replies }) => replies).join('\n\n');

export function modelCallsIn({ history }: PastTurn): ToolUseBlock[] {
  return history.flatMap((message) =>
    message.role === 'assistant' ? message.content.filter((block) => block.type === 'tool_use') : [],
  );
}

/** The model's calls are in the history, with or without a run. A logic state's are only in the event log. */
export function toolsCalledIn(seen: Observation): string[] {
  const byModel = seen.turns.flatMap(modelCallsIn).map(({ name }) => name);
  return [
    ...new Set([...byModel, ...eventsOf(seen).flatMap((event) => (event.type === 'tool_call' ? event.tool : []))]),
  ];
}

export const statesEnteredIn = (events: RunEvent[]): string[] => [
  ...new Set(events.flatMap((event) => (event.type === 'state_change' ? event.to.state : []))),
];
